// The definitions behind store/draws_file.hpp.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "hawkes/store/detail/draws_format.hpp"
#include "hawkes/store/draws_file.hpp"
#include "hawkes/write/detail/csv_writer.hpp"

namespace hawkes {

HAWKES_API void write_csv(const std::string& path, const Draws& draws) {
  detail::CsvWriter out(path);
  out.cells({".chain", ".iteration", ".draw"});
  for (const std::string& name : draws.names) out << name;
  const bool glided = draws.size() > 0 && draws.transitions.size() == draws.size();
  for (std::size_t k = 0; k < detail::transition_columns.size() && glided; ++k) out << detail::transition_columns[k];
  for (std::size_t i = 0; out.end_row(), i < draws.size(); ++i) {
    out << i / draws.iterations + 1 << i % draws.iterations + 1 << i + 1;
    for (const auto& column : draws.columns) out << column[i];
    if (!glided) continue;
    for (const double number : detail::row_of(draws.transitions[i])) out << number;
  }
  // Both files are whole before either replaces an earlier one.
  std::optional<detail::OutputFile> description;
  if (draws.model && draws.size() > 0 && !out.is_direct())
    (description.emplace(description_path(path)) << detail::encode_description(draws)).flush();
  out.commit();
  if (description) description->commit();
}

HAWKES_API Draws read_draws(const std::string& path) {
  using namespace detail;
  Draws draws;
  try {
    draws = decode_draws(open_bytes(path));
  } catch (const InvalidInput& error) {
    fail({"cannot load ", in_quotes(path), ": ", error.what()});
  }
  const std::string beside = description_path(path);
  const bool exists = ::access(beside.c_str(), F_OK) == 0;
  if (exists && load_file(beside, [&](std::string_view text) { return apply_description(text, draws); })) return draws;
  warn(draws.warnings, "unchecked-draws",
       {in_quotes(beside), exists ? " describes other draws" : " is missing",
        ", so nothing says which model, time unit and fixed values these draws are for; they must be the ones given "
        "here"});
  return draws;
}

}  // namespace hawkes
