// The definitions behind the estimates of a Fitted.
#pragma once

#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/estimation/detail/posterior_estimate.hpp"
#include "hawkes/estimation/fitted.hpp"

namespace hawkes {

namespace detail {

/// The parameters in the order of `values`, and then the derived quantities.
inline std::vector<Estimate> estimates_from(const Draws& draws, const Parameters& values) {
  std::vector<Estimate> all = fixed_estimates(values);
  Parameters positions;
  for (const Estimate& estimate : all) positions.set(estimate.name, static_cast<double>(positions.size()));
  for (std::size_t k = 0; k < draws.names.size(); ++k) {
    const std::string& name = draws.names[k];
    Estimate& own = positions.contains(name) ? all[static_cast<std::size_t>(positions[name])] : all.emplace_back();
    own = posterior_estimate(name, draws.columns[k]);
  }
  return all;
}

}  // namespace detail

HAWKES_API const std::vector<Estimate>& Fitted::estimates() const {
  std::call_once(listed_->made, [this] {
    const Draws* const draws = result<Draws>();
    listed_->estimates = state_->estimates                        ? state_->estimates()
                         : draws != nullptr && !state_->estimated ? detail::estimates_from(*draws, parameters())
                                                                  : detail::fixed_estimates(parameters());
    for (const Estimate& estimate : listed_->estimates) listed_->by_name.emplace(estimate.name, &estimate);
  });
  return listed_->estimates;
}

HAWKES_API const Estimate& Fitted::operator[](std::string_view name) const {
  const std::vector<Estimate>& all = estimates();
  if (const auto found = listed_->by_name.find(name); found != listed_->by_name.end()) return *found->second;
  std::vector<std::string> names;
  for (const Estimate& estimate : all) names.push_back(estimate.name);
  detail::fail({"the fit has no parameter ", detail::in_quotes(name), "; it has ",
                names.empty() ? "none by name" : detail::join_some(names)});
}

}  // namespace hawkes
