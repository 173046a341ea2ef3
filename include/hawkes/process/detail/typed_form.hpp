// The form of a process whose events have types.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/detail/typed_catalogue.hpp"
#include "hawkes/process/detail/form.hpp"

namespace hawkes::detail {

inline Form typed_form(std::string name, std::vector<std::string> types) {
  Form form{std::move(name)};
  form.types = std::move(types);
  form.types_to_marks = [](const Events& events, const std::vector<std::string>& names) {
    std::vector<std::string> known = names;
    return events.with_marks(type_codes(events, known));
  };
  form.marks_to_types = [](const Events& events, const std::vector<std::string>& names) {
    Labels labels{names, {}};
    for (const double mark : events.marks()) labels.codes.push_back(static_cast<Index>(mark));
    return Events(events.time()).with_types(std::move(labels));
  };
  return form;
}

}  // namespace hawkes::detail
