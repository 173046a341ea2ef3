// The definitions behind store/saved_neural.hpp.
#pragma once

#include <sys/stat.h>

#include <string>

#include "hawkes/store/detail/neural_format.hpp"
#include "hawkes/store/saved_neural.hpp"
#include "hawkes/write/output_file.hpp"

namespace hawkes {

HAWKES_API void save_neural(const std::string& path, const SavedNeural& saved) {
  detail::write_file(path, detail::encode_neural(saved));
}

HAWKES_API SavedNeural load_neural(const std::string& path) { return detail::load_file(path, detail::decode_neural); }

HAWKES_API bool holds_neural_model(const std::string& path) {
  struct stat file {};
  if (::stat(path.c_str(), &file) != 0 || !S_ISREG(file.st_mode)) return false;
  std::string head(detail::neural_title.size(), ' ');
  detail::open_bytes(path)(head.data(), head.size());
  return head == detail::neural_title;
}

}  // namespace hawkes
