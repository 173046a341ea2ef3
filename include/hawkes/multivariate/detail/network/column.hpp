// The Gibbs updates for one target type. Given the shared parameters, targets are independent, so they run in parallel.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <numeric>
#include <span>
#include <vector>

#include "hawkes/multivariate/detail/network/pairs.hpp"
#include "hawkes/multivariate/network/options.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

struct Link {
  bool present = false;
  double weight = 0;
  Impulse impulse;

  [[nodiscard]] double strength() const { return present ? weight : 0; }
};

struct TargetState {
  double level = 0;  ///< μ.
  double swing = 0;  ///< α.
  List<Link> edges;  ///< By source.
  // Left by the last update, for those of the shared parameters.
  std::vector<double> cell_counts = {};  ///< Events that were put down to α · exp(y).
  double log_likelihood = 0;
};

/// What all targets share during a sweep.
struct SharedState {
  double weight_rate = 1;
  std::vector<double> process;  ///< exp(y) in each cell; 0 for a constant background.
};

/// The count, sum and sum of squares of z over the children along one edge.
struct Children {
  double count = 0;
  double sum = 0;
  double squares = 0;
};

/// From the normal-gamma posterior, which with no children is the prior.
inline Impulse draw_impulse(const NetworkPriors& priors, const Children& children, Random& random) {
  const double count = priors.lag_count + children.count;
  const double mean = (priors.lag_count * priors.lag_mean + children.sum) / count;
  const double scatter =
      std::max(0.0, children.squares + priors.lag_count * priors.lag_mean * priors.lag_mean - count * mean * mean);
  const double precision =
      std::max(1e-100, random.gamma(priors.lag_shape + children.count / 2) / (priors.lag_rate + scatter / 2));
  return {mean + random.normal() / std::sqrt(count * precision), precision};
}

/// Neal's ordered overrelaxation: a move to the far side of a distribution from `current`, which leaves that
/// distribution unchanged. Where a parameter and the edges each hold the other in place, it doubles their speed.
template <std::invocable Draw>
double overrelaxed(double current, const Draw& draw) {
  std::array<double, 16> values{current};
  for (std::size_t n = 1; n < values.size(); ++n) values[n] = draw();
  std::sort(values.begin(), values.end());
  return values[static_cast<std::size_t>(values.end() - 1 - std::find(values.begin(), values.end(), current))];
}

/// The intensities of one type's events under a state.
class ColumnRates {
 public:
  ColumnRates(const NetworkData& data, std::size_t target, const TargetState& state, const SharedState& shared,
              InstructionSet instructions)
      : data_(data),
        column_(data.columns[target]),
        state_(state),
        instructions_(instructions),
        size_(column_.cell.size()),
        process_mass_(std::inner_product(data.exposure.begin(), data.exposure.end(), shared.process.begin(), 0.0)),
        background_(padded(size_), 1.0),
        rates_(padded(size_), 1.0),
        terms_(chunk) {
    for (std::size_t i = 0; i < size_; ++i)
      rates_[i] = background_[i] = state.level + state.swing * shared.process[column_.cell[i]];
    for (std::size_t j = 0; j < state.edges.size(); ++j) {
      if (state.edges[j].present)
        for_pairs(j, [&](std::size_t pair, double term) { rates_[column_.child[pair]] += term; });
    }
  }

  [[nodiscard]] double log_likelihood() const {
    double total = sum_logs([&]<class P>(std::size_t i) HAWKES_LOOP { return P::load(&rates_[i]); }, 1) -
                   state_.level * data_.duration - state_.swing * process_mass_;
    for (std::size_t j = 0; j < state_.edges.size(); ++j) {
      if (state_.edges[j].present) total -= state_.edges[j].weight * data_.mass(j, state_.edges[j].impulse);
    }
    return total;
  }

 protected:
  static constexpr std::size_t chunk = 128;

  /// Calls `take(pair, weight · g(lag))` for each pair from a source, whether or not its edge is present.
  template <std::invocable<std::size_t, double> Take>
  void for_pairs(std::size_t source, const Take& take) {
    const Link& edge = state_.edges[source];
    const double peak = std::log(edge.weight * std::sqrt(edge.impulse.precision / (2 * std::numbers::pi)));
    for (std::size_t begin = column_.first[source]; begin < column_.first[source + 1]; begin += chunk) {
      const std::size_t count = std::min(chunk, column_.first[source + 1] - begin);
      double* const terms = terms_.data();
      vectorised(instructions_, [=, z = &column_.z[begin], log_slope = &column_.log_slope[begin],
                                 impulse = edge.impulse]<std::size_t W>() HAWKES_LOOP {
        using P = WidePack<W>;
        for (std::size_t p = 0; p < count; p += P::size) {
          __builtin_prefetch(z + p + PairColumn::read_ahead);
          __builtin_prefetch(log_slope + p + PairColumn::read_ahead);
          const P offset = P::load(z + p) - impulse.mean;
          exp_bounded((peak + P::load(log_slope + p)) - 0.5 * impulse.precision * offset * offset).store(terms + p);
        }
      });
      for (std::size_t p = 0; p < count; ++p) take(begin + p, terms[p]);
    }
  }

  /// Σ log factor(i) over the events, with one logarithm for each product of `group` factors.
  template <std::copy_constructible Factor>
  [[nodiscard]] double sum_logs(const Factor& factor, std::size_t group) const {
    double result = 0;
    vectorised(instructions_, [&]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      P total(0.0);
      for (std::size_t i = 0, end = padded(size_); i < end;) {
        P product(1.0);
        for (std::size_t k = 0; k < group && i < end; ++k, i += P::size) product *= factor.template operator()<P>(i);
        total += log(product);
      }
      result = total.sum();
    });
    return result;
  }

  const NetworkData& data_;
  const PairColumn& column_;
  const TargetState& state_;
  InstructionSet instructions_;
  std::size_t size_;
  double process_mass_;
  Buffer background_;
  Buffer rates_;
  Buffer terms_;
};

/// One sweep over a target's edges, its events' parents and its conjugate parameters.
class ColumnUpdate : ColumnRates {
 public:
  /// `priors.background_mean` is set.
  ColumnUpdate(const NetworkData& data, std::size_t target, TargetState& state, const SharedState& shared,
               const NetworkPriors& priors, InstructionSet instructions, Random random)
      : ColumnRates(data, target, state, shared, instructions),
        own_(state),
        shared_(shared),
        priors_(priors),
        random_(random),
        sums_(padded(size_)) {}

  /// `log_odds` are the graph prior's, by source. An infinite one leaves its edge as it is.
  void run(std::span<const double> log_odds) {
    for (std::size_t j = 0; j < log_odds.size(); ++j) {
      if (std::isfinite(log_odds[j])) update_presence(j, log_odds[j]);
    }
    own_.log_likelihood = log_likelihood();
    // Each event draws a point below its intensity. The term that covers the point is its parent.
    for (std::size_t i = 0; i < size_; ++i) rates_[i] *= random_.uniform();
    update_background();
    for (std::size_t j = 0; j < own_.edges.size(); ++j) {
      if (own_.edges[j].present) update_edge(j);
    }
  }

  Random& random() { return random_; }

  /// An absent edge's parameters are a draw from their prior, which may be made again at any time.
  void refresh(std::size_t source) {
    if (Link& edge = own_.edges[source]; !edge.present)
      edge = {false, random_.gamma(priors_.weight_shape) / shared_.weight_rate, draw_impulse(priors_, {}, random_)};
  }

  /// Takes an edge out of the rates, and returns what it would add to the log-posterior, with the parents summed out.
  /// `put_back` must follow.
  ///
  /// If `traded`, its expected children come out of the background, so that the type's total stays. Many edges can then
  /// change at once. Of a Gaussian process, they come out of each part by a share that is drawn once for this object.
  double take_out(std::size_t source, bool traded) {
    const Link& edge = own_.edges[source];
    const double cost = edge.weight * data_.mass(source, edge.impulse);
    const double share = traded && process_mass_ > 0 ? swing_share_ : 0;
    trade_ = {traded ? cost * (1 - share) / data_.duration : 0, share > 0 ? cost * share / process_mass_ : 0};
    idle_ = !traded && !has_pairs(source);
    if (idle_) return -cost;
    if (!edge.present && traded && (trade_[0] > own_.level || trade_[1] > own_.swing)) return -infinity;
    std::fill_n(sums_.data(), sums_.size(), 0.0);
    if (traded) std::fill_n(sums_.data(), size_, -trade_[0]);
    for (std::size_t i = 0; i < size_ && share > 0; ++i) sums_[i] -= trade_[1] * shared_.process[column_.cell[i]];
    for_pairs(source, [sums = sums_.data(), child = column_.child.data()](std::size_t pair, double term) {
      sums[child[pair]] += term;
    });
    if (edge.present) add_sums(-1);
    return sum_logs([&]<class P>(std::size_t i) HAWKES_LOOP { return 1.0 + P::load(&sums_[i]) / P::load(&rates_[i]); },
                    8) +
           (traded ? (trade_[0] + trade_[1]) / priors_.background_mean.value_or(1) : -cost);
  }

  void put_back(std::size_t source, bool present) {
    own_.edges[source].present = present;
    if (present && !idle_) add_sums(1);
  }

 private:
  [[nodiscard]] bool has_pairs(std::size_t source) const { return column_.first[source] < column_.first[source + 1]; }

  /// Proposes the other state. A change that the prior makes unlikely is seldom proposed, and its odds are raised to
  /// match, so a sparse graph spends little on absent edges.
  void update_presence(std::size_t source, double log_odds) {
    constexpr double most_doubt = 1.8;  // odds of 6 to 1
    const bool present = own_.edges[source].present;
    const double towards = present ? -1 : 1;
    const double doubt = -towards * log_odds - most_doubt;
    if (doubt > 0 && random_.exponential() < doubt) return;
    refresh(source);
    const double gain = towards * (std::clamp(log_odds, -most_doubt, most_doubt) + take_out(source, false));
    put_back(source, present != (random_.exponential() > -gain));
  }

  /// Rounding must not take a rate below its background.
  void add_sums(double sign) {
    own_.level = std::max(0.0, own_.level - sign * trade_[0]);
    own_.swing = std::max(0.0, own_.swing - sign * trade_[1]);
    if (trade_[1] == 0 && trade_[0] > 0) std::fill_n(background_.data(), size_, own_.level);
    for (std::size_t i = 0; i < size_ && trade_[1] > 0; ++i)
      background_[i] = own_.level + own_.swing * shared_.process[column_.cell[i]];
    vectorised(instructions_, [=, rates = rates_.data(), sums = sums_.data(), least = background_.data(),
                               size = size_]<std::size_t W>() HAWKES_LOOP {
      using P = Pack<W>;
      for (std::size_t i = 0; i < size; i += W) {
        const P rate = P::load(rates + i) + sign * P::load(sums + i);
        if_less(rate, P::load(least + i), P::load(least + i), rate).store(rates + i);
      }
    });
  }

  void update_background() {
    double from_level = 0;
    double from_swing = 0;
    own_.cell_counts.assign(shared_.process.size(), 0);
    for (std::size_t i = 0; i < size_; ++i) {
      if (rates_[i] < own_.level) {
        ++from_level;
      } else if (rates_[i] < background_[i]) {
        ++from_swing;
        ++own_.cell_counts[column_.cell[i]];
      }
      rates_[i] -= background_[i];
    }
    const double prior_rate = 1 / priors_.background_mean.value_or(1);
    own_.level = random_.gamma(1 + from_level) / (prior_rate + data_.duration);
    own_.swing = random_.gamma(1 + from_swing) / (prior_rate + process_mass_);
  }

  /// The impulse is conjugate but for the children that the window's ends cut off, so its conjugate draw is a
  /// Metropolis proposal, which only those can refuse.
  void update_edge(std::size_t source) {
    Children children;
    for_pairs(source, [&](std::size_t pair, double term) {
      double& point = rates_[column_.child[pair]];
      // One test that is seldom true, and not two of which the first is a coin toss.
      if (std::abs(2 * point - term) < term)
        children = {children.count + 1, children.sum + column_.z[pair],
                    children.squares + column_.z[pair] * column_.z[pair]};
      point -= term;
    });
    Link& edge = own_.edges[source];
    const double mass = data_.mass(source, edge.impulse);
    edge.weight = random_.gamma(priors_.weight_shape + children.count) / (shared_.weight_rate + mass);
    const Impulse proposed = draw_impulse(priors_, children, random_);
    if (random_.exponential() > edge.weight * (data_.mass(source, proposed) - mass)) edge.impulse = proposed;
  }

  TargetState& own_;
  const SharedState& shared_;
  const NetworkPriors& priors_;
  Random random_;
  Buffer sums_;
  double swing_share_ = process_mass_ > 0 ? random_.uniform(0.5, 1) : 0;
  // Of the edge that is out.
  std::array<double, 2> trade_{};  ///< What it takes from the level and from the swing.
  bool idle_ = false;              ///< It changes no rate.
};

}  // namespace hawkes::detail
