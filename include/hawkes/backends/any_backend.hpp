// A backend chosen at run time.
#pragma once

#include <concepts>

#include "hawkes/backends/openmp.hpp"

namespace hawkes {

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

/// Known to have no devices, so that no device code need be compiled for it.
template <class Where>
concept HostBackend = std::same_as<Where, Serial> || std::same_as<Where, OpenMp>;

}  // namespace detail
}  // namespace hawkes
