// Fits many simulated data sets, and prints the tables of docs/calibration.md.
//   intervals, starts, warnings, regions, quakes, flexible, types   the parts to run; all unless one is named
//   --filter=TEXT   only rows whose name holds it
//   --sets=N        data sets in each row
//   --seed=N        other data
//   --verbose       print the data sets that count against the library
#include <exception>
#include <iostream>
#include <set>
#include <span>
#include <string>

#include "study.hpp"

int main(int argc, char** argv) try {
  study::Settings settings;
  std::set<std::string> parts;
  for (const std::string argument : std::span(argv + 1, argv + argc)) {
    const std::string value = argument.substr(argument.find('=') + 1);
    if (argument.starts_with("--filter=")) {
      settings.filter = value;
    } else if (argument.starts_with("--sets=")) {
      settings.sets = std::stoul(value);
    } else if (argument.starts_with("--seed=")) {
      settings.seed = std::stoul(value);
    } else if (argument == "--verbose") {
      settings.verbose = true;
    } else if (argument == "intervals" || argument == "starts" || argument == "warnings" || argument == "regions" ||
               argument == "quakes" || argument == "flexible" || argument == "types") {
      parts.insert(argument);
    } else {
      throw hawkes::InvalidInput("unknown argument '" + argument + "'");
    }
  }
  if (parts.empty() || parts.contains("intervals")) study::study_intervals(settings);
  if (parts.empty() || parts.contains("starts")) study::study_starts(settings);
  if (parts.empty() || parts.contains("warnings")) study::study_warnings(settings);
  if (parts.empty() || parts.contains("regions")) study::study_regions(settings);
  if (parts.empty() || parts.contains("quakes")) study::study_quakes(settings);
  if (parts.empty() || parts.contains("flexible")) study::study_flexible(settings);
  if (parts.empty() || parts.contains("types")) study::study_types(settings);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
