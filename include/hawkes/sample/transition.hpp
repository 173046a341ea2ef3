// What the no-U-turn sampler reports of each draw.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>

namespace hawkes {

/// The members are Stan's columns lp__, accept_stat__, stepsize__, treedepth__, n_leapfrog__, divergent__ and energy__.
struct Transition {
  double log_density = 0;  ///< Of the unconstrained parameters, up to a constant.
  double accept_stat = 0;  ///< The mean over the trajectory of the chance that Metropolis would accept each state.
  double step_size = 0;
  std::size_t tree_depth = 0;
  std::size_t leapfrogs = 0;  ///< Each takes one gradient.
  bool divergent = false;     ///< The energy rose by over 1,000, so the draws may miss a part of the posterior.
  double energy = 0;

  bool operator==(const Transition&) const = default;
};

namespace detail {

inline constexpr std::array<std::string_view, 7> transition_columns{
    "lp__", "accept_stat__", "stepsize__", "treedepth__", "n_leapfrog__", "divergent__", "energy__"};

using TransitionRow = std::array<double, transition_columns.size()>;

inline TransitionRow row_of(const Transition& t) {
  return {t.log_density,
          t.accept_stat,
          t.step_size,
          static_cast<double>(t.tree_depth),
          static_cast<double>(t.leapfrogs),
          t.divergent ? 1.0 : 0.0,
          t.energy};
}

/// The numbers are finite.
inline Transition transition_from(const TransitionRow& row) {
  const auto count = [](double number) { return static_cast<std::size_t>(std::clamp(number, 0.0, 1e15)); };
  return {row[0], row[1], row[2], count(row[3]), count(row[4]), row[5] != 0, row[6]};
}

}  // namespace detail

}  // namespace hawkes
