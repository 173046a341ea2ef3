// The definitions behind spec/spec.hpp.
#pragma once

#include <cmath>
#include <filesystem>
#include <set>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <variant>
#include <vector>

#include "hawkes/spec/detail/option_lookup.hpp"
#include "hawkes/spec/spec.hpp"
#include "hawkes/store/draws_file.hpp"
#include "hawkes/write/output_file.hpp"

namespace hawkes {
namespace detail::spec {

/// Returns the files of the options that have a trait. The description beside a file of draws belongs to no option.
/// An input of "-" is standard input.
inline std::vector<OptionValue> files_of(const Spec& spec, unsigned direction) {
  std::vector<OptionValue> files;
  for (const auto& [name, path] : spec.values()) {
    const unsigned traits = option_row(spec.operation(), name).traits;
    if ((traits & direction) == 0 || path.empty()) continue;
    files.push_back({name, path});
    if ((traits & trait::described) != 0 && !is_stream(path)) files.push_back({"", description_path(path)});
  }
  return files;
}

inline std::vector<std::string> paths_of(const std::vector<OptionValue>& files) {
  std::vector<std::string> paths;
  for (const OptionValue& file : files) {
    if (file != OptionValue{"file", "-"}) paths.push_back(file.value);
  }
  return paths;
}

/// Whether a cycle, given as PERIOD or PERIOD:K, takes the place of another. It does if their periods are the same, or
/// if it has six harmonics for each turn of the other, as a week with 42 has for a day.
inline bool contains_cycle(const std::string& cycle, const std::string& other) {
  const std::vector<std::string> own = split(cycle, ':');
  const std::string period = other.substr(0, other.find(':'));
  const double harmonics = own.size() > 1 ? parse_plain(own[1]).value_or(0) : 0;
  if (own[0] == period) return true;
  const double turns =
      own[0] == "week" && period == "day" ? 7 : parse_plain(own[0]).value_or(0) / parse_plain(period).value_or(-1);
  const double whole = std::round(turns);
  return whole >= 1 && std::abs(turns - whole) < 1e-6 && (whole == 1 || harmonics >= 6 * whole);
}

/// Returns the value that an option has once a remedy gives it `value`.
inline std::string remedied(const Spec& spec, const std::string& option, const std::string& value) {
  // Only a backtest can be given one more kernel or family.
  const bool single = (option == "temporal" || option == "family") && spec.operation() != "backtest";
  const auto* const list =
      std::get_if<std::vector<std::string> Arguments::*>(&option_row(spec.operation(), option).member);
  if (list == nullptr || single) return value;
  std::vector<std::string> items = read_arguments(spec.operation(), spec.values()).**list;
  for (const std::string& item : split(value, ',')) {
    if (item.empty() || is_among(item, items)) continue;
    if (option == "cycle") std::erase_if(items, [&](const std::string& other) { return contains_cycle(item, other); });
    items.push_back(item);
  }
  return join(items, ",");
}

}  // namespace detail::spec

HAWKES_API Spec::Spec(std::string operation, const std::vector<OptionValue>& values)
    : operation_(std::move(operation)) {
  (void)detail::spec::operation_bit(operation_);
  for (const auto& [option, value] : values) set(option, value);
}

HAWKES_API Spec& Spec::set(std::string_view option, std::string_view value) {
  OptionValue given{std::string(option), std::string(value)};
  detail::spec::Arguments trial;
  detail::spec::OptionReader(detail::spec::option_row(operation_, option), given.value).read_into(trial);
  std::erase_if(values_, [&](const OptionValue& earlier) { return earlier.option == given.option; });
  values_.push_back(std::move(given));
  return *this;
}

HAWKES_API Spec& Spec::apply(const Remedy& remedy) {
  Spec changed = *this;
  for (const OptionValue& each : remedy) {
    (void)detail::spec::option_row(operation_, each.option);
    if (each.value == "false") {
      std::erase_if(changed.values_, [&](const OptionValue& given) { return given.option == each.option; });
    } else if (!each.value.empty()) {
      changed.set(each.option, detail::spec::remedied(changed, each.option, each.value));
    }
  }
  return *this = std::move(changed);
}

HAWKES_API std::vector<std::string> Spec::inputs() const {
  return detail::spec::paths_of(detail::spec::files_of(*this, detail::spec::trait::input));
}

HAWKES_API std::vector<std::string> Spec::outputs() const {
  return detail::spec::paths_of(detail::spec::files_of(*this, detail::spec::trait::output));
}

HAWKES_API void Spec::check_files() const {
  using namespace detail;
  namespace fs = std::filesystem;
  const std::vector<OptionValue> read = spec::files_of(*this, spec::trait::input);
  std::set<fs::path> seen;
  for (const auto& [option, path] : spec::files_of(*this, spec::trait::output)) {
    std::error_code unknown;
    for (const OptionValue& input : read) {
      const bool same = input.value == "-" ? is_standard_input(path) : fs::equivalent(path, input.value, unknown);
      if (same && (option != "save" || input.option != "model"))
        fail<FileError>({in_quotes(path), " is an input, and would be overwritten"});
    }
    check_writable(path);
    // A stream such as /dev/stdout can take several outputs.
    if (is_stream(path)) continue;
    const fs::path whole = fs::weakly_canonical(fs::absolute(path, unknown), unknown);
    if (!unknown && !seen.insert(whole).second) fail<FileError>({in_quotes(path), " is given for two outputs"});
  }
}

}  // namespace hawkes
