// The gradient and Hessian of the log-likelihood, put together from the sums over events.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "hawkes/core/derivatives.hpp"
#include "hawkes/engine/log_rates.hpp"

namespace hawkes::detail {

/// Derivatives come out in each weight itself, so that a weight may be 0, and in the unconstrained shape parameters.
/// With `complete`, the Hessian is that of EM's expected log-likelihood.
class Assembler {
 public:
  Assembler(const TermState& background, const TermState& trigger, const LogRateSums& sums, const Request& request,
            Derivatives& out)
      : states_{&background, &trigger},
        sums_(sums),
        second_(request.order > 1),
        complete_(request.kind == Request::complete),
        out_(out) {}

  void run(const Catalogue& catalogue) {
    const auto size = static_cast<Eigen::Index>(states_[0]->all.size());
    out_.gradient.setZero(size);
    if (second_) out_.hessian.setZero(size, size);
    for (std::size_t side = 0; side < 2; ++side) add_term(*states_[side], sums_.linear[side]);
    if (second_) add_products();
    if (!states_[0]->term.cell.empty()) add_cells(catalogue);
  }

 private:
  /// The derivative of λ in a parameter is `factor` times a feature.
  struct Feature {
    std::optional<std::size_t> parameter;
    double factor;
  };

  double& gradient(std::size_t k) { return out_.gradient.data()[k]; }
  double& hessian(std::size_t k, std::size_t l) { return out_.hessian.data()[k * states_[0]->all.size() + l]; }
  /// For two different features, which may still belong to one shared parameter.
  void add_pair(std::size_t k, std::size_t l, double value) {
    hessian(k, l) += value;
    hessian(l, k) += value;
  }

  void add_term(const TermState& state, const std::vector<double>& linear) {
    const Term& term = state.term;
    const JetLayout layout = state.layout();
    const double weight = term.total_weight(state.all);
    const auto net = [&](std::size_t component) { return linear[component] - state.sums.mass[component]; };
    const bool one_weight = term.weights.size() == 1 && term.cell.empty();
    features_.push_back({one_weight ? std::optional(term.weights[0]) : std::nullopt, 1});
    if (one_weight) {
      gradient(term.weights[0]) += net(0);
      if (complete_ && weight > 0) hessian(term.weights[0], term.weights[0]) -= linear[0] / weight;
    }
    for (std::size_t k = 0; k + 1 < state.features(); ++k) {
      const std::size_t first = JetLayout::first(k);
      features_.push_back({term.shape[k], weight});
      gradient(term.shape[k]) += weight * net(first);
      if (!second_) continue;
      if (one_weight) add_pair(term.weights[0], term.shape[k], complete_ ? -state.sums.mass[first] : net(first));
      hessian(term.shape[k], term.shape[k]) += weight * net(layout.second(k, k));
      for (std::size_t l = 0; l < k; ++l) add_pair(term.shape[k], term.shape[l], weight * net(layout.second(k, l)));
    }
  }

  void add_products() {
    const double* product = sums_.products.data();
    for (std::size_t k = 0; k < (complete_ ? states_[0]->features() : features_.size()); ++k) {
      for (std::size_t l = 0; l <= k; ++l, ++product) {
        const Feature& a = features_[k];
        const Feature& b = features_[l];
        if (!a.parameter || !b.parameter || (complete_ && l == 0)) continue;
        const double value = -*product * a.factor * (complete_ ? 1 : b.factor);
        k == l ? void(hessian(*a.parameter, *a.parameter) += value) : add_pair(*a.parameter, *b.parameter, value);
      }
    }
  }

  /// Each event touches the weight of one cell only.
  void add_cells(const Catalogue& catalogue) {
    const auto& [background, trigger] = states_;
    const Term& term = background->term;
    for (const std::size_t k : term.weights) gradient(k) -= background->sums.mass[0];
    for (const Segment& segment : catalogue.segments) {
      for (std::size_t i = segment.scored; i < segment.end; ++i) {
        const std::size_t k = term.weights[term.cell[i]];
        const double inverse = 1 / (background->rate_at(i) + trigger->rate_at(i));
        const double share = term.scale_at(i) * inverse;
        gradient(k) += share;
        if (complete_ && background->all[k] > 0) hessian(k, k) -= share / background->all[k];
        if (!second_ || complete_) continue;
        hessian(k, k) -= share * share;
        for (std::size_t c = 0; c < trigger->features(); ++c) {
          const Feature& feature = features_[1 + c];
          add_pair(k, *feature.parameter, -share * inverse * feature.factor * trigger->sums.rates[c][i]);
        }
      }
    }
  }

  std::array<const TermState*, 2> states_;
  const LogRateSums& sums_;
  bool second_;
  bool complete_;
  Derivatives& out_;
  std::vector<Feature> features_;
};

}  // namespace hawkes::detail
