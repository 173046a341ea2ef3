// The score that every model family gives to events that it was not fitted to.
#pragma once

#include <algorithm>
#include <cstddef>

namespace hawkes {

struct HeldOutScore {
  double log_likelihood = 0;
  std::size_t events = 0;

  /// In nats; higher is better. With no events it is the log-likelihood itself.
  [[nodiscard]] double per_event() const {
    return log_likelihood / static_cast<double>(std::max<std::size_t>(events, 1));
  }
};

}  // namespace hawkes
