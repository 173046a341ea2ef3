// The operations that a Spec can name, and the options of each.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "hawkes/numeric/detail/compiler.hpp"

#if defined(HAWKES_COMPILED) && !defined(HAWKES_HAS_SPEC)
#error "hawkes::compiled does not hold Spec; link hawkes::spec"
#endif

namespace hawkes {

/// Something that can be done with events or a model, such as "fit" or "forecast". Each is a command of `hawkes`.
struct Operation {
  std::string name;
  std::string description;
};

/// The kind of value that an option takes. A toggle takes "true" or "false", and a count is a whole number from 0 up.
enum class OptionType { toggle, number, count, text, input_file, output_file };

/// One row of the option table, as it applies to one operation.
struct Option {
  std::string name;  ///< In lower case with underscores. The command's flag has hyphens in their place.
  OptionType type = OptionType::text;
  bool list = false;  ///< Whether it takes several values, with commas between.
  bool required = false;
  std::string group = {};        ///< A heading for help. It is empty for the operation's own options.
  std::string placeholder = {};  ///< Stands for the value in help, as "COL" does.
  std::string help = {};
  std::string default_value = {};         ///< What holds if the option is not given, in words.
  std::vector<std::string> choices = {};  ///< Empty unless the value must be one of a few words.
};

/// Returns every operation.
HAWKES_API std::vector<Operation> operations();

/// Returns the options of an operation, in the order in which help lists them. Throws InvalidInput if there is no
/// operation of that name.
HAWKES_API std::vector<Option> options_of(std::string_view operation);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/spec/detail/options_impl.hpp"
#endif
