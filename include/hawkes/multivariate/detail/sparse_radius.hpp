// The spectral radius of a network that is given by its edges.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/multivariate/model.hpp"
#include "hawkes/multivariate/spectral_radius.hpp"
#include "hawkes/numeric/detail/eigen.hpp"

namespace hawkes::detail {

/// The parts within which each type reaches every other, by Kosaraju's two searches.
inline std::vector<std::vector<std::size_t>> strong_parts(std::size_t types, const std::vector<TermWeight>& edges) {
  std::vector<std::vector<std::size_t>> out(types);
  std::vector<std::vector<std::size_t>> in(types);
  for (const TermWeight& edge : edges) out[edge.source].push_back(edge.target), in[edge.target].push_back(edge.source);
  std::vector<bool> seen(types);
  // Those that are reached from a root and were not seen before, in the order in which they are finished.
  const auto search = [&](std::size_t root, std::vector<std::vector<std::size_t>>& next,
                          std::vector<std::size_t>& finished) {
    seen[root] = true;
    for (std::vector<std::size_t> stack{root}; !stack.empty();) {
      std::vector<std::size_t>& left = next[stack.back()];
      if (left.empty()) {
        finished.push_back(stack.back()), stack.pop_back();
        continue;
      }
      if (!seen[left.back()]) seen[left.back()] = true, stack.push_back(left.back());
      left.pop_back();
    }
  };
  std::vector<std::size_t> order;
  for (std::size_t k = 0; k < types; ++k) {
    if (!seen[k]) search(k, out, order);
  }
  seen.assign(types, false);
  std::vector<std::vector<std::size_t>> parts;
  for (std::size_t n = types; n-- > 0;) {
    if (!seen[order[n]]) search(order[n], in, parts.emplace_back());
  }
  return parts;
}

/// Collatz and Wielandt: the radius lies between the least and the greatest of (W x)ᵢ / xᵢ for any positive x. This is
/// the greatest, after a power method that is shifted so that a periodic network converges too.
inline double radius_by_powers(std::size_t types, const std::vector<TermWeight>& edges) {
  constexpr std::size_t budget = 100000000;  // multiplications
  Vector x(types, 1);
  double high = infinity;
  double earlier = infinity;
  for (std::size_t step = 0; step < 200 + budget / edges.size(); ++step) {
    Vector y(types);
    for (const TermWeight& edge : edges) y[edge.target] += edge.weight * x[edge.source];
    double greatest = 0;
    for (std::size_t k = 0; k < types; ++k) greatest = std::max(greatest, y[k] / x[k]);
    high = std::min(high, greatest);
    if (step % 200 == 0 && high > (1 - 1e-10) * std::exchange(earlier, high)) break;
    x = plus(std::move(y), high / 4, x);
    const double norm = max_norm(x);
    for (double& entry : x) entry = std::max(entry / norm, 1e-200);
  }
  return high;
}

/// Exact if no part of the network has over 150 types. Otherwise it is a bound from above, which is tight unless that
/// part is nearly one long ring. Edges may repeat, and then add.
inline double radius_of(std::size_t types, std::vector<TermWeight> edges) {
  std::erase_if(edges, [](const TermWeight& edge) { return !(edge.weight > 0); });
  const auto parts = strong_parts(types, edges);
  std::vector<std::pair<std::size_t, std::size_t>> places(types);  // the part, and the number in it
  for (std::size_t p = 0; p < parts.size(); ++p) {
    for (std::size_t n = 0; n < parts[p].size(); ++n) places[parts[p][n]] = {p, n};
  }
  std::vector<std::vector<TermWeight>> within(parts.size());
  for (const auto& [j, k, term, weight] : edges) {
    if (places[j].first == places[k].first)
      within[places[j].first].push_back({places[j].second, places[k].second, term, weight});
  }
  double radius = 0;
  for (std::size_t p = 0; p < parts.size(); ++p) {
    if (within[p].empty()) continue;
    const Eigen::Index size = parts[p].size() <= 150 ? signed_size(parts[p].size()) : 0;
    Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(size, size);
    for (const TermWeight& edge : within[p]) {
      if (size > 0) matrix(signed_size(edge.source), signed_size(edge.target)) += edge.weight;
    }
    radius = std::max(radius, size > 0 ? spectral_radius(matrix) : radius_by_powers(parts[p].size(), within[p]));
  }
  return radius;
}

}  // namespace hawkes::detail
