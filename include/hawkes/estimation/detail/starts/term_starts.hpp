// Starting points for a trigger with several terms.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "hawkes/estimation/detail/starts/term_scan.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// The kernels that one term may start from.
class TermNodes : TermScan {
 public:
  struct Node {
    Numbers shape;
    std::vector<float> ratios;  ///< At the sample: the kernel over the background, with both scaled to integrate to 1.
    double mass;
    LagShape lags;
    double squared_distance;  ///< The median, or 1 without places.
    double handicap;          ///< In nats. It keeps a flat kernel from being chosen for noise.
  };

  using TermScan::data_;
  using TermScan::free_;
  using TermScan::guess_;
  using TermScan::rescale_background;
  using TermScan::sample_;
  using TermScan::TermScan;
  using TermScan::thorough_;

  [[nodiscard]] List<Node> list(PairTable& table) const {
    const TermState state = engine_.state(0, guess_);
    const Numbers background = background_at(state);
    List<Node> nodes;
    const auto add = [&](const Numbers& shape, const Numbers& sums, double mass) {
      if (!(mass > 0)) return;
      const double squared =
          catalogue_.has_places() ? engine_.recipe().squared_distances(with_shape(shape), term_).quantile(0.5) : 1;
      Node& node = nodes.emplace_back(
          Node{shape, {}, mass, LagShape::of(family_.at(shape)), squared, is_added_flat(shape) ? least_flat_gain : 0});
      for (std::size_t i = 0; i < sums.size(); ++i)
        node.ratios.push_back(static_cast<float>(std::min(sums[i] / (mass * background[i]), 1e30)));
    };
    each_node(grid(table), table, false, add);
    for (const Delay& delay : delays()) {
      try {
        Numbers sums;
        const double mass = exact_sums(with_shape(shape_for(delay)), state, sums);
        add(shape_for(delay), sums, mass);
      } catch (const NumericalError&) {
        continue;  // the others are still there
      }
    }
    return nodes;
  }
};

/// Adds one term at a time, each where it gains most beside the others, and keeps the few best blends at every step.
/// Each term is then chosen again beside all the rest. Weights come from EM on a sample of the events.
class TermsSearch {
 public:
  TermsSearch(Engine& engine, const Parameters& given)
      : engine_(engine), given_(given), map_(engine.map()), first_(engine, given, 0), terms_(map_.triggers.size()) {}

  Starts run() {
    if (first_.sample_.empty() || std::find(first_.free_.begin(), first_.free_.end(), true) == first_.free_.end())
      return {{first_.guess_}, {}};
    PairTable table(engine_.catalogue(), first_.sample_, first_.data_.extent, engine_.recipe().executor);
    bool alike = true;
    for (std::size_t t = 0; t < terms_; ++t) {
      const bool same = t > 0 && exchangeable(engine_.recipe(), t - 1, t, first_.guess_, fixed());
      nodes_.push_back(same ? nodes_.back()
                            : std::make_shared<const List<Node>>(TermNodes(engine_, given_, t).list(table)));
      if (nodes_.back()->empty()) return {{first_.guess_}, {}};
      alike = alike && (t == 0 || same);
    }
    // Which of two different kernels takes the strongest feature makes another basin.
    List<Blend> blends = grow(false);
    for (const Blend& blend : alike ? List<Blend>{} : grow(true)) blends.push_back(blend);
    for (std::size_t b = blends.size(); b-- > 0;) blends.push_back(improved(blends[b]));
    const Vector gains = gains_of(blends);
    const Positions ranked = ranking(blends, 3 * most_kept);
    // The weights of a blend are already fitted, so its gain is a closer guide than that of a single kernel.
    const std::size_t promising = count_promising(gains, ranked, first_.thorough_ ? 2 * most_kept : 2,
                                                  [](double gain, double best) { return gain > 0.9 * best - 8; });
    Starts starts;
    for (std::size_t n = 0; n < ranked.size(); ++n)
      (n < promising ? starts.promising : starts.others).push_back(values_of(blends[ranked[n]]));
    return starts;
  }

 private:
  using Node = TermNodes::Node;

  struct Blend {
    List<const Node*> nodes;  ///< By term; null until it is chosen.
    Vector shares;            ///< Of the events, by term. The background has the rest.
    double gain = 0;          ///< Over the background alone, on the sample.
  };

  /// At each step. One alone would commit to the first scale that looks best, and the time grows with their square.
  static constexpr std::size_t most_kept = 3;

  [[nodiscard]] std::vector<bool> fixed() const {
    std::vector<bool> flags = first_.free_;
    flags.flip();
    return flags;
  }

  [[nodiscard]] List<Blend> grow(bool backwards) const {
    List<Blend> blends{{List<const Node*>(terms_), Vector(terms_)}};
    for (std::size_t step = 0; step < terms_; ++step) {
      List<Blend> next;
      for (const Blend& blend : blends) {
        for (Blend& each : choices(blend, backwards ? terms_ - 1 - step : step, most_kept))
          next.push_back(std::move(each));
      }
      blends.clear();
      for (const std::size_t b : ranking(next, most_kept)) blends.push_back(next[b]);
    }
    return blends;
  }

  [[nodiscard]] Blend improved(Blend blend) const {
    for (std::size_t step = 0; step < 2 * terms_; ++step) {
      if (Blend changed = choices(blend, step % terms_, 1)[0]; changed.gain > blend.gain) blend = std::move(changed);
    }
    return blend;
  }

  /// The mixture over the background, at the sample.
  [[nodiscard]] Vector mixture(const Blend& blend) const {
    Vector sums(first_.sample_.size(), 1 - std::accumulate(blend.shares.begin(), blend.shares.end(), 0.0));
    for (std::size_t t = 0; t < terms_; ++t) {
      for (std::size_t i = 0; i < sums.size() && blend.nodes[t] != nullptr; ++i)
        sums[i] += blend.shares[t] * blend.nodes[t]->ratios[i];
    }
    return sums;
  }

  /// Up to `most` blends, and at least one, each with a different kernel for one term.
  [[nodiscard]] List<Blend> choices(Blend blend, std::size_t term, std::size_t most) const {
    blend.nodes[term] = nullptr;
    blend.shares[term] = 0;
    const Vector rest = mixture(blend);
    const List<Node>& nodes = *nodes_[term];
    Vector losses(nodes.size());
    Vector shares(nodes.size());
    engine_.recipe().executor.for_each(nodes.size(), [&](std::size_t n) {
      Vector ratios(rest.size());
      for (std::size_t i = 0; i < rest.size(); ++i) ratios[i] = nodes[n].ratios[i] / rest[i];
      const Split split = best_split(ratios);
      // Two equal terms would be a saddle that no climb leaves.
      losses[n] = std::find(blend.nodes.begin(), blend.nodes.end(), &nodes[n]) != blend.nodes.end()
                      ? infinity
                      : nodes[n].handicap - split.gain;
      shares[n] = split.triggered;
    });
    List<Blend> found;
    for (const Index n : order_of(losses)) {
      const auto near = [&](const Blend& known) {
        return nodes[n].lags.is_near(known.nodes[term]->lags) &&
               within(nodes[n].squared_distance, known.nodes[term]->squared_distance, 25);
      };
      if (found.size() == most || (!found.empty() && losses[n] == infinity)) break;
      if (std::any_of(found.begin(), found.end(), near)) continue;
      Blend& next = found.emplace_back(blend);
      for (double& share : next.shares) share *= 1 - shares[n];
      next.nodes[term] = &nodes[n];
      next.shares[term] = shares[n];
      reweigh(next);
    }
    return found;
  }

  /// Shares stay away from 0, and so does the background's, where a search could not start.
  void reweigh(Blend& blend) const {
    constexpr double least = 1e-3;
    for (int iteration = 0; iteration < 20; ++iteration) {
      Vector inverse = mixture(blend);
      for (double& each : inverse) each = 1 / (each * static_cast<double>(inverse.size()));
      for (std::size_t t = 0; t < terms_; ++t) {
        if (blend.nodes[t] != nullptr)
          blend.shares[t] = std::max(least, blend.shares[t] * std::inner_product(inverse.begin(), inverse.end(),
                                                                                 blend.nodes[t]->ratios.begin(), 0.0));
      }
      const double total = std::accumulate(blend.shares.begin(), blend.shares.end(), 0.0);
      for (double& share : blend.shares) share *= std::min(1.0, 0.99 / total);
    }
    blend.gain = 0;
    for (const double each : mixture(blend)) blend.gain += std::log(each);
  }

  static bool within(double a, double b, double factor) { return a <= factor * b && b <= factor * a; }

  /// Whether every kernel of `a` has one in `b`, of the same kind, at most a step of the grid away.
  [[nodiscard]] bool covers(const Blend& a, const Blend& b) const {
    for (std::size_t t = 0; t < terms_; ++t) {
      const Node* const own = a.nodes[t];
      bool matched = own == nullptr;
      for (std::size_t u = 0; u < terms_ && !matched; ++u) {
        const Node* const other = b.nodes[u];
        matched = other != nullptr && nodes_[t] == nodes_[u] && within(own->lags.median, other->lags.median, 2.5) &&
                  within(own->lags.spread, other->lags.spread, 2.5) &&
                  within(own->squared_distance, other->squared_distance, 2.5 * 2.5);
      }
      if (!matched) return false;
    }
    return true;
  }

  /// The positions of the best blends, without those that would probably climb to the same maximum as a better one.
  [[nodiscard]] Positions ranking(const List<Blend>& blends, std::size_t most) const {
    return best_trials(gains_of(blends), most, [&](std::size_t a, std::size_t b) {
      return covers(blends[a], blends[b]) && covers(blends[b], blends[a]);
    });
  }

  [[nodiscard]] Vector values_of(const Blend& blend) const {
    Vector values = first_.guess_;
    const double count = first_.data_.count;
    first_.rescale_background(values, (1 - std::accumulate(blend.shares.begin(), blend.shares.end(), 0.0)) * count /
                                          engine_.state(0, values).mass());
    for (std::size_t t = 0; t < terms_; ++t) {
      const ParameterMap::Trigger& trigger = map_.triggers[t];
      if (first_.free_[trigger.ratio]) values[trigger.ratio] = blend.shares[t] * count / blend.nodes[t]->mass;
      for (std::size_t k = 0; k < trigger.own; ++k) values[trigger.shape[k]] = blend.nodes[t]->shape[k];
    }
    return values;
  }

  Engine& engine_;
  const Parameters& given_;
  const ParameterMap& map_;
  TermNodes first_;  ///< For what all the terms have in common.
  std::size_t terms_;
  std::vector<std::shared_ptr<const List<Node>>> nodes_;  ///< By term.
};

}  // namespace hawkes::detail
