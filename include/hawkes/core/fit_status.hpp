// Why a search for an estimate ended.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>

namespace hawkes {

/// Why a search ended. The first three reached a maximum.
enum class FitStatus {
  converged,
  boundary,   ///< The maximum was reached, with some parameter at 0 or running to infinity.
  flat,       ///< The maximum was reached, but it does not determine some parameter.
  collapsed,  ///< There is no maximum nearby: a kernel narrowed onto repeated values.
  iteration_limit,
  stalled,  ///< No step uphill could be found.
  cancelled,
};

namespace detail {

inline constexpr std::array<std::string_view, 7> fit_status_names{
    "converged", "boundary", "flat", "collapsed", "iteration-limit", "stalled", "cancelled"};

}  // namespace detail

/// Its name, as the command prints it.
constexpr std::string_view to_string(FitStatus status) {
  return detail::fit_status_names[static_cast<std::size_t>(status)];
}

}  // namespace hawkes
