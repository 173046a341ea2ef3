#include "flags.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstddef>
#include <iostream>
#include <list>
#include <set>
#include <string>
#include <vector>

namespace cli {
namespace {

std::string flag_of(std::string option) {
  std::replace(option.begin(), option.end(), '_', '-');
  return option.insert(0, "--");
}

bool is_option(const std::string& name) {
  static const std::set<std::string> names = [] {
    std::set<std::string> all;
    for (const hawkes::Operation& operation : hawkes::operations()) {
      for (const hawkes::Option& option : hawkes::options_of(operation.name)) all.insert(option.name);
    }
    return all;
  }();
  return names.contains(name);
}

/// One flag of one command. The library checks its value, so CLI11 only collects the text.
class Flag {
 public:
  Flag(CLI::App& command, const hawkes::Option& option) : name_(option.name), list_(option.list) {
    std::string help = option.help;
    if (!option.default_value.empty()) help.append(help.empty() ? "[" : " [").append(option.default_value).append("]");
    help = with_flags(help);
    const std::string flag = name_ == "file" ? "FILE" : flag_of(name_);
    toggle_ = option.type == hawkes::OptionType::toggle;
    parsed_ = toggle_ ? command.add_flag(flag, on_, help)
              : list_ ? command.add_option(flag, texts_, help)->delimiter(',')->allow_extra_args(false)
                      : command.add_option(flag, text_, help);
    const std::string choices = CLI::detail::join(option.choices, ",").insert(0, "{").append("}");
    if (!toggle_) parsed_->type_name(name_ == "file" ? "" : option.choices.empty() ? option.placeholder : choices);
    if (!option.group.empty()) parsed_->group(with_flags(option.group));
    parsed_->required(option.required);
  }

  Flag(const Flag&) = delete;
  Flag& operator=(const Flag&) = delete;

  void set_if_given(hawkes::Spec& spec) const {
    if (parsed_->count() > 0)
      spec.set(name_, toggle_ ? (on_ ? "true" : "false") : list_ ? CLI::detail::join(texts_) : text_);
  }

 private:
  std::string name_;
  bool list_;
  bool toggle_ = false;
  bool on_ = false;
  std::string text_;
  std::vector<std::string> texts_;
  CLI::Option* parsed_ = nullptr;
};

int usage_error(std::string message) {
  std::replace(message.begin(), message.end(), '\n', ' ');
  std::cerr << "hawkes: error: " << message << "; see --help\n";
  return 2;
}

}  // namespace

std::string with_flags(const std::string& text) {
  std::string out;
  for (std::size_t at = 0; at < text.size();) {
    // A user's own text stands in single quotes, and stays as it is.
    const bool opens = text[at] == '`' || (text[at] == '\'' && (at == 0 || text[at - 1] == ' '));
    const std::size_t close = opens ? text.find(text[at], at + 1) : std::string::npos;
    const std::size_t equals = opens ? std::min(text.find('=', at), close) : close;
    if (close != std::string::npos && text[at] == '`' && is_option(text.substr(at + 1, equals - at - 1))) {
      out += flag_of(text.substr(at + 1, equals - at - 1));
      if (equals < close) out.append(" ").append(text, equals + 1, close - equals - 1);
      at = close + 1;
    } else {
      const std::size_t length = close != std::string::npos && text[at] == '\'' ? close + 1 - at : 1;
      out.append(text, at, length);
      at += length;
    }
  }
  return out;
}

CommandLine parse(int argc, char** argv) {
  CLI::App app("Fit, simulate and forecast Hawkes processes. 'hawkes COMMAND --help' lists a command's flags.",
               "hawkes");
  app.set_version_flag("--version", HAWKES_VERSION_STRING);
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  CommandLine line;
  std::list<Flag> flags;
  for (const hawkes::Operation& operation : hawkes::operations()) {
    CLI::App* const command = app.add_subcommand(operation.name, with_flags(operation.description));
    command->add_flag("--json", line.json, "Print the result as JSON");
    // Only the command that is run needs its flags.
    if (std::find(argv + 1, argv + argc, operation.name) == argv + argc) continue;
    for (const hawkes::Option& option : hawkes::options_of(operation.name)) flags.emplace_back(*command, option);
  }
  try {
    app.parse(argc, argv);
    if (app.get_subcommands().empty()) throw CLI::ParseError("a command is needed", 2);
    hawkes::Spec spec(app.get_subcommands().front()->get_name());
    for (const Flag& flag : flags) flag.set_if_given(spec);
    line.spec = spec;
  } catch (const CLI::ParseError& error) {
    line.status = error.get_exit_code() == 0 ? app.exit(error) : usage_error(error.what());
  } catch (const hawkes::InvalidInput& error) {
    line.status = usage_error(with_flags(error.what()));
  }
  return line;
}

}  // namespace cli
