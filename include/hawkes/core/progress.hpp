// Progress and cancellation.
#pragma once

#include <cstddef>
#include <functional>
#include <string_view>

namespace hawkes {

/// How far a long call has come. The text of `stage` is valid only during the callback.
struct Progress {
  std::string_view stage;
  std::size_t done = 0;
  std::size_t total = 0;  ///< 0 when it is not known.
};

/// Called on the thread that started the work. Returning false cancels it; what was finished is returned.
using ProgressCallback = std::function<bool(const Progress&)>;

namespace detail {

inline bool carry_on(const ProgressCallback& callback, const Progress& progress) {
  return !callback || callback(progress);
}

}  // namespace detail
}  // namespace hawkes
