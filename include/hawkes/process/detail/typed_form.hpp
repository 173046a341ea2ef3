// The form of a process whose events have types.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/detail/typed_catalogue.hpp"
#include "hawkes/process/detail/form.hpp"

namespace hawkes::detail {

inline Form with_types(Form form, std::vector<std::string> types) {
  form.drifts = false;  // which is measured for one background
  form.types = std::move(types);
  form.codes_among = type_codes;
  return form;
}

inline Form typed_form(std::string name, std::vector<std::string> types) {
  return with_types({std::move(name)}, std::move(types));
}

}  // namespace hawkes::detail
