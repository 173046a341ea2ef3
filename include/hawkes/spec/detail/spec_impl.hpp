// The definitions behind spec/spec.hpp.
#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "hawkes/spec/detail/option_lookup.hpp"
#include "hawkes/spec/spec.hpp"
#include "hawkes/store/draws_file.hpp"
#include "hawkes/write/output_file.hpp"

namespace hawkes {
namespace detail::spec {

/// Returns the files of the options that have a trait. The description beside a file of draws belongs to no option.
inline std::vector<OptionValue> files_of(const Spec& spec, unsigned direction) {
  std::vector<OptionValue> files;
  for (const auto& [name, path] : spec.values()) {
    const unsigned traits = option_row(spec.operation(), name).traits;
    if ((traits & direction) == 0 || path.empty() || (name == "file" && path == "-")) continue;
    files.push_back({name, path});
    if ((traits & trait::described) != 0 && !is_stream(path)) files.push_back({"", description_path(path)});
  }
  return files;
}

inline std::vector<std::string> paths_of(const std::vector<OptionValue>& files) {
  std::vector<std::string> paths;
  for (const OptionValue& file : files) paths.push_back(file.value);
  return paths;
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
      if (fs::equivalent(path, input.value, unknown) && (option != "save" || input.option != "model"))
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
