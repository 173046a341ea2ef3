// The kinds of flag, over CLI11.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <CLI/CLI.hpp>

namespace cli {

/// Adds flags to one command, under the heading that was last set.
class Flags {
 public:
  Flags(CLI::App& app, const std::string& name, const std::string& description)
      : command_(app.add_subcommand(name, description)) {}

  Flags& heading(const std::string& text) {
    command_->option_defaults()->group(text);
    return *this;
  }

  template <class T>
  Flags& value(const std::string& name, const std::string& type, T& target, const std::string& help) {
    last_ = command_->add_option(name, target, help)->type_name(type);
    return *this;
  }

  /// CLI11 would wrap a negative number around into a huge one.
  template <class T>
  Flags& count(const std::string& name, T& target, const std::string& help) {
    value(name, "N", target, help);
    last_->check([](const std::string& text) {
      const bool digits =
          !text.empty() && text.size() < 20 && text.find_first_not_of("0123456789") == std::string::npos;
      return digits ? "" : "'" + text + "' is not a whole number from 0 up";
    });
    return *this;
  }

  Flags& choice(const std::string& name, std::string& target, const std::vector<std::string>& choices,
                const std::string& help) {
    value(name, "", target, help);
    last_->check(CLI::IsMember(choices));
    return *this;
  }

  /// Several of the choices may be joined by `joint`.
  Flags& joined(const std::string& name, std::string& target, const std::vector<std::string>& choices, char joint,
                const std::string& help) {
    value(name, "NAME", target, CLI::detail::join(choices, ", ") + help);
    last_->check([=](const std::string& text) -> std::string {
      for (const std::string& part : CLI::detail::split(text, joint)) {
        if (std::find(choices.begin(), choices.end(), part) == choices.end())
          return part + " not in {" + CLI::detail::join(choices, ",") + "}";
      }
      return "";
    });
    return *this;
  }

  /// May be repeated, and takes commas between its values.
  Flags& list() {
    last_->delimiter(',')->allow_extra_args(false);
    return *this;
  }

  Flags& required() {
    last_->required();
    return *this;
  }

  Flags& flag(const std::string& name, bool& target, const std::string& help) {
    command_->add_flag(name, target, help);
    return *this;
  }

 private:
  CLI::App* command_;
  CLI::Option* last_ = nullptr;
};

}  // namespace cli
