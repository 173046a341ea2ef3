// From flags to numbers, events and a backend.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "arguments.hpp"
#include "terminal.hpp"

namespace cli {

std::vector<std::string> split(const std::string& text, char separator);
std::string in_lower_case(std::string text);
/// `form` is for the message.
std::vector<double> parse_numbers(const std::string& text, std::size_t count, const std::string& form);
double parse_number(const std::string& text, const std::string& what);
hawkes::Parameters parse_assignments(const std::vector<std::string>& assignments);
/// The sum of branching_ratio_1 and so on; empty if there is none of those.
std::optional<double> total_of_terms(const hawkes::Parameters& parameters);

hawkes::CsvOptions reading_options(const Arguments& arguments);
/// Makes dates count in the unit that a saved model was fitted in.
void use_saved_unit(const hawkes::TimeAxis& saved, hawkes::CsvOptions& reading,
                    const std::string& source = "the saved model");
/// Reads the file, and shows what was read and any warnings.
hawkes::CsvResult read_events(const Arguments& arguments, const std::string& path, const hawkes::CsvOptions& options);
/// The same for the command's own FILE, with its --windows.
hawkes::CsvResult read_own_events(const Arguments& arguments, const hawkes::CsvOptions& options);
hawkes::AnyBackend make_backend(const Arguments& arguments);
hawkes::Window make_window(const Arguments& arguments, const hawkes::CsvResult& data);

}  // namespace cli
