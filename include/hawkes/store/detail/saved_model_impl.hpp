// The definitions behind store/saved_model.hpp.
#pragma once

#include <string>

#include "hawkes/store/detail/model_format.hpp"
#include "hawkes/store/saved_model.hpp"
#include "hawkes/write/output_file.hpp"

namespace hawkes {

HAWKES_API void save_model(const std::string& path, const SavedModel& model) {
  detail::write_file(path, detail::begin_model(model).finish());
}

HAWKES_API SavedModel load_model(const std::string& path) { return detail::load_file(path, detail::decode_model); }

}  // namespace hawkes
