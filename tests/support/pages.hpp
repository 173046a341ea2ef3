// The project's own pages and sources as text, to hold the one to the other.
#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "support/files.hpp"
#include "support/test.hpp"

/// The path is from the project's root.
inline std::string project_file(const std::string& path) {
  INFO(path);
  std::string text = contents_of(tests_folder() + "/../" + path);
  REQUIRE(!text.empty());
  return text;
}

/// The C++ files under a folder of the project, by their paths from that folder.
inline std::map<std::string, std::string> project_sources(const std::string& folder) {
  const std::filesystem::path root = tests_folder() + "/../" + folder;
  std::map<std::string, std::string> sources;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(root)) {
    if (entry.path().extension() == ".hpp" || entry.path().extension() == ".cpp")
      sources[entry.path().lexically_relative(root).string()] = contents_of(entry.path().string());
  }
  REQUIRE(!sources.empty());
  return sources;
}

inline std::vector<std::string> split_at(const std::string& text, char separator) {
  std::istringstream stream(text);
  std::vector<std::string> parts;
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

/// Each stretch of text from an `open` to the next `close`, without those.
inline std::vector<std::string> all_between(const std::string& text, const std::string& open,
                                            const std::string& close) {
  std::vector<std::string> found;
  for (std::size_t at = text.find(open); at != std::string::npos; at = text.find(open, at)) {
    at += open.size();
    const std::size_t end = text.find(close, at);
    if (end == std::string::npos) break;
    found.push_back(text.substr(at, end - at));
    at = end + close.size();
  }
  return found;
}

/// The first such stretch, which must exist.
inline std::string text_between(const std::string& text, const std::string& open, const std::string& close) {
  INFO("from '" << open << "' to '" << close << "'");
  const std::vector<std::string> found = all_between(text, open, close);
  REQUIRE(!found.empty());
  return found[0];
}

/// The cells of each row of the page's table whose first heading is `heading`.
inline std::vector<std::vector<std::string>> page_table(const std::string& page, const std::string& heading) {
  const std::vector<std::string> lines =
      split_at(text_between(project_file(page) + "\n", "\n| " + heading + " |", "\n\n"), '\n');
  std::vector<std::vector<std::string>> rows;
  for (std::size_t k = 2; k < lines.size(); ++k) {
    std::vector<std::string>& row = rows.emplace_back(split_at(lines[k].substr(1), '|'));
    for (std::string& cell : row) cell.erase(cell.find_last_not_of(' ') + 1).erase(0, cell.find_first_not_of(' '));
  }
  REQUIRE(!rows.empty());
  return rows;
}

/// What stands in backticks in one column of such a table.
inline std::set<std::string> code_in_column(const std::string& page, const std::string& heading, std::size_t column) {
  std::set<std::string> names;
  for (const auto& row : page_table(page, heading)) {
    for (const std::string& name : all_between(row.at(column), "`", "`")) names.insert(name);
  }
  REQUIRE(!names.empty());
  return names;
}
