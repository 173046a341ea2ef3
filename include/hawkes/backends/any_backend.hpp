// A backend chosen at run time.
#pragma once

#include <concepts>

#include "hawkes/backends/openmp.hpp"

namespace hawkes {

/// Holds a backend that is chosen at run time; OpenMp unless one is given.
class AnyBackend {
 public:
  AnyBackend() : AnyBackend(OpenMp{}) {}
  template <class Where>
  requires(!std::same_as<Where, AnyBackend> && Backend<Where>) AnyBackend(const Where& backend)
      : executor_(executor_of(backend)) {}

  template <std::same_as<AnyBackend> Self>
  friend detail::Executor executor_of(const Self& backend) {
    return backend.executor_;
  }

 private:
  detail::Executor executor_;
};

namespace detail {

/// Hands an executor to what takes a backend.
struct OnExecutor {
  Executor executor;
  friend Executor executor_of(const OnExecutor& backend) { return backend.executor; }
};

template <class Where>
inline constexpr bool runs_on_host = std::same_as<Where, Serial> || std::same_as<Where, OpenMp>;

/// Known to have no devices, so that no device code need be compiled for it.
template <class Where>
concept HostBackend = runs_on_host<Where>;

}  // namespace detail
}  // namespace hawkes
