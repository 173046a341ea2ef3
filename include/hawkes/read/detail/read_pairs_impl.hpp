// The definitions behind read/read_pairs.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/read/detail/numbers.hpp"
#include "hawkes/read/read_pairs.hpp"

namespace hawkes {

namespace detail {

/// The columns of the source, the target, the group and the weight.
using PairColumns = std::array<std::optional<std::size_t>, 4>;

inline PairColumns find_pair_columns(const List<Field>& header) {
  constexpr std::array<std::array<std::string_view, 3>, 4> names{{{"source", "from", "src"},
                                                                  {"target", "to", "dst"},
                                                                  {"group", "group", "group"},
                                                                  {"weight", "weight", "weight"}}};
  PairColumns columns;
  for (std::size_t c = 0; c < header.size(); ++c) {
    std::string name = header[c].text();
    for (char& letter : name) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    for (std::size_t n = 0; n < names.size(); ++n) {
      if (detail::ranges::count(names[n], name) > 0 && std::exchange(columns[n], c))
        fail({"it has two columns for the ", names[n][0]});
    }
  }
  return columns;
}

inline std::vector<TypePair> decode_pairs(std::string_view bytes, bool both_ways) {
  std::string text;
  for (TextSource source([&](char*to, std::size_t most) {
         const std::size_t count = bytes.copy(to, most);
         bytes.remove_prefix(count);
         return count;
       });
       source.read(text);) {
  }
  Splitter rows{.text = text, .complete = true};
  const auto first_line = [&] { return rows.text.substr(0, rows.text.find_first_of("\r\n")); };
  while (!rows.text.empty() && (trim(first_line()).empty() || first_line().starts_with('#'))) {
    rows.text.remove_prefix(first_line().size());
    rows.text.remove_prefix(rows.text.starts_with("\r\n") ? 2 : std::min<std::size_t>(1, rows.text.size()));
    ++rows.next_line;
  }
  const std::size_t mark = first_line().find_first_of("\t,;|");
  rows.delimiter = mark != std::string_view::npos ? rows.text[mark] : ' ';
  if (rows.next() != Splitter::record) fail({"it lists no pair"});
  const std::size_t width = rows.fields.size();
  const bool bare = width == 2 && parse_plain(rows.fields[0].raw) && parse_plain(rows.fields[1].raw);
  const auto [source, target, group, weight] = bare ? PairColumns{0, 1} : find_pair_columns(rows.fields);
  if (!source || !target)
    fail({"its first row must name the columns source and target, but begins with ", in_quotes(rows.fields[0].text())});
  std::vector<TypePair> pairs;
  for (bool kept = bare; std::exchange(kept, false) || rows.next() == Splitter::record;) {
    if (rows.blank()) continue;
    if (rows.fields.size() > width)
      fail({"line ", rows.line, " has ", rows.fields.size(), " cells, but the first has ", width});
    const auto cell = [&](std::optional<std::size_t> column) {
      return column && *column < rows.fields.size() ? name_of(rows.fields[*column]) : "";
    };
    const TypePair pair{cell(source), cell(target), cell(group)};
    if (pair.source.empty() || pair.target.empty())
      fail({"line ", rows.line, " has no ", pair.source.empty() ? "source" : "target"});
    if (parse_plain(cell(weight)) == 0.0) continue;
    pairs.push_back(pair);
    if (both_ways && pair.source != pair.target) pairs.push_back({pair.target, pair.source, pair.group});
  }
  if (pairs.empty()) fail({"it lists no pair"});
  return pairs;
}

}  // namespace detail

HAWKES_API std::vector<TypePair> read_pairs(const std::string& path, bool both_ways) {
  return detail::load_file(path, [&](std::string_view bytes) { return detail::decode_pairs(bytes, both_ways); });
}

}  // namespace hawkes
