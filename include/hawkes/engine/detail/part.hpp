// One factor of one term of the intensity, at some targets.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/detail/recent.hpp"
#include "hawkes/core/events.hpp"
#include "hawkes/engine/detail/recipe.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/summation/detail/kernel_sum.hpp"

namespace hawkes::detail {

class EdgeTable;

/// What a part is bound to.
struct Binding {
  std::shared_ptr<const Catalogue> events;
  SumSettings settings;
  std::optional<double> elapsed_from = {};  ///< Only for one sequence, and no later than its start.
  const Events* given = nullptr;            ///< As the user gave them. Valid only while a part is made.
  std::shared_ptr<EdgeTable> edges = {};    ///< If there is a boundary.
};

/// A part at each target, with its derivatives.
struct PartValues {
  Vector own;
  Request request;
  double floor = 0;
  bool valid = false;

  JetArrays rows;
  double least = 0;  ///< For a part of the background.
  SumReport report;
};

/// A factor of a term's integral over the window and the plane, with its derivatives in some of the model's parameters.
struct Integral {
  Positions parameters;
  JetLayout layout;
  Vector components;
};

/// Consecutive targets, few enough for their rows to stay in the first-level cache.
struct Block {
  static constexpr std::size_t most = 256;
  static constexpr std::size_t stride = most + lanes;

  std::size_t begin;
  std::size_t count;
};

/// Σ a · b · factor over a block. The terms are kept in `terms` if it is given.
inline double weighted_sum(const double* a, const double* b, double factor, std::size_t count,
                           InstructionSet instructions, double* terms = nullptr) {
  double result = 0;
  vectorised(instructions, [=, &result]<std::size_t W>() HAWKES_LOOP {
    using P = WidePack<W>;
    P total(0.0);
    if (terms == nullptr) {
      for (std::size_t i = 0; i < padded(count); i += P::size) total += P::load(a + i) * P::load(b + i);
      total *= factor;
    } else {
      for (std::size_t i = 0; i < padded(count); i += P::size) {
        const P term = P::load(a + i) * P::load(b + i) * factor;
        term.store(terms + i);
        total += term;
      }
    }
    result = total.sum();
  });
  return result;
}

/// What a derivative at each target is taken in: one parameter, or for each target one of many.
struct Variable {
  std::span<const std::size_t> parameters;
  const Index* touched = nullptr;  ///< By target, if there are many.

  /// Adds the same sum to one total, or each term to that of its own parameter, and returns where the totals end.
  double* add(const double* a, const double* b, double factor, const Block& block, InstructionSet instructions,
              double* totals, double* terms = nullptr) const {
    if (touched == nullptr) {
      *totals += weighted_sum(a, b, factor, block.count, instructions, terms);
    } else {
      if (terms != nullptr) weighted_sum(a, b, factor, block.count, instructions, terms);
      for (std::size_t i = 0; i < block.count; ++i) totals[touched[block.begin + i]] += a[i] * b[i] * factor;
    }
    return totals + parameters.size();
  }
};

/// A part at given values, worked out a block at a time between the two passes. It suits one with so many derivatives
/// that rows of them would outgrow the cache.
class Stream {
 public:
  virtual ~Stream() = default;

  int order = 0;
  std::size_t width = 0;  ///< Of its totals.

  /// What a task must keep from `values` to `weigh`.
  [[nodiscard]] virtual std::shared_ptr<void> work() const = 0;
  virtual void values(const Block& block, void* work, double* out) const = 0;
  /// Adds to the totals, for the same block. `slopes`, if it is given, gets a row of Block::stride for each parameter,
  /// with the weights times the derivatives.
  virtual void weigh(void* work, const double* weights, double* totals, double* slopes) const = 0;
  /// From the totals of all blocks, the components of the weighted sum.
  [[nodiscard]] virtual Vector derivatives(const double* totals) const = 0;
};

/// A kernel sum over sources, a formula in time, or a column of values. It owns its values at the targets and its share
/// of the integral, and caches both under its own parameters, so a move in a weight or in another part costs it
/// nothing.
///
/// Derivatives are in the unconstrained parameters, except that those of a linear part are in the parameters
/// themselves.
class Part {
 public:
  Part(std::size_t targets, InstructionSet instructions) : targets_(targets), instructions_(instructions) {}
  virtual ~Part() = default;

  Positions parameters;  ///< Among the model's.
  double scale = 1;      ///< Multiplies its values, but not its integral.
  bool timed = true;     ///< If not, its integral is over the plane alone.
  /// It is a sum over parents, which EM treats as missing data. Such a part is part of no floor.
  bool latent = false;
  /// For a part in which each target depends on one of many parameters: which one, padded. Its rows then have that one
  /// variable. A model may have one such part.
  std::vector<Index> touched;
  /// For a part that is the exponential of a linear form in its parameters: a row of that form for each. Its second
  /// derivatives are then products of first ones, so its own rows leave them out.
  List<const double*> exponent;
  std::size_t computed = 0;  ///< How often its values were not in the cache.

  /// The first pass. Valid until the next call.
  const PartValues& values(Values all, const Request& request, double floor) {
    const Vector own = pick(all, parameters);
    const auto matches = [&](const PartValues& known) {
      return known.valid && known.own == own && known.request == request &&
             (known.floor == floor || !known.report.used_floor);
    };
    bool hit = false;
    auto& slot =
        request == Request{.may_hold = request.may_hold} ? plain_.find(matches, hit) : others_.find(matches, hit);
    if (hit) return *slot;
    if (!slot) slot = make_owned<PartValues>();
    PartValues& result = *slot;
    result.valid = false;
    result.own = own;
    result.request = request;
    result.floor = floor;
    result.report = {};  // which frees any memory that it holds on devices
    result.report = compute(own, latent ? request : Request{Request::derivatives, request.order}, floor, result.rows);
    if (!latent && request.kind == Request::complete) to_complete(result.rows);
    if (!latent && targets_ > 0) result.least = least_of(result.rows[0]);
    ++computed;
    result.valid = true;
    return result;
  }

  /// Zeros in place of its values, where its term has a weight of 0.
  const PartValues& unneeded() {
    if (!zeros_.valid) zeros_.rows.reset({}, targets_), zeros_.rows.clear();
    zeros_.valid = true;
    return zeros_;
  }

  /// Gives up its last values with second derivatives, or null.
  Owned<PartValues> release_hessian() {
    bool hit = false;
    auto& slot =
        others_.find([](const PartValues& known) { return known.valid && known.request == Request{.order = 2}; }, hit);
    return hit ? std::move(slot) : nullptr;
  }

  /// After a change in how its values are approximated.
  void forget() { plain_ = {}, others_ = {}; }

  /// Valid until the next call.
  const Integral& integral(Values all, int order) {
    Vector key = pick(all, parameters);
    key.push_back(order);
    bool hit = false;
    auto& slot = integrals_.find([&](const KnownIntegral& known) { return known.key == key; }, hit);
    if (hit) return slot->integral;
    Vector components = integrate(Values(key).first(parameters.size()), order);
    const JetLayout layout{parameters.size(), components.size() == 1 + parameters.size() ? std::min(order, 1) : order};
    slot.reset(new KnownIntegral{std::move(key), {parameters, layout, std::move(components)}});  // an aggregate
    return slot->integral;
  }

  /// Variable k of its rows.
  [[nodiscard]] Variable variable(std::size_t k) const {
    return touched.empty() ? Variable{std::span(parameters).subspan(k, 1)} : Variable{parameters, touched.data()};
  }

  /// The second pass. Given a weight for each target of a block, it adds the weighted sum of each of its derivatives to
  /// `totals`, and returns where those end. `slopes`, if it is given, gets the terms of the first derivatives.
  double* weigh(const JetArrays& rows, const Block& block, const double* weights, double factor, double* totals,
                double* slopes) const {
    for (std::size_t c = 1; c < rows.layout().components(); ++c) {
      double* const terms = slopes != nullptr && c <= rows.layout().size ? slopes + (c - 1) * Block::stride : nullptr;
      totals = variable(0).add(weights, rows[c] + block.begin, factor, block, instructions_, totals, terms);
    }
    return totals;
  }

  /// For a part that is the whole of its term, and gives its derivatives in no other way. A model may have one.
  [[nodiscard]] virtual std::unique_ptr<Stream> stream(Values /*all*/, int /*order*/, double /*floor*/) {
    return nullptr;
  }

  /// Whether `integral` may be called. If not, the term is integrated by quadrature.
  [[nodiscard]] virtual bool has_integral() const { return true; }
  /// For a part of the background that varies in time: its rate over the whole plane, at other times. The new part's
  /// `parameters` has an entry for each of this one's first parameters that it takes.
  [[nodiscard]] virtual Owned<Part> at(const std::shared_ptr<const Points>& /*times*/) { return nullptr; }
  /// For such a part: where it jumps or bends.
  [[nodiscard]] virtual Vector cuts() const { return {}; }
  /// Warnings about the events.
  virtual void review(std::vector<Warning>& /*warnings*/) const {}
  /// Throws InvalidInput if it cannot be estimated on its events with only these parameters fixed.
  virtual void check_estimable(const Events& /*events*/, std::span<const Parameter> /*all*/,
                               const Parameters& /*fixed*/) const {}

 protected:
  /// Each value S must be within the tolerance times floor + S.
  virtual SumReport compute(Values own, const Request& request, double floor, JetArrays& out) = 0;
  /// The components of a JetLayout. A linear part may leave out its second derivatives.
  virtual Vector integrate(Values own, int order) = 0;

  [[nodiscard]] virtual double least_of(const double* row) const {
    std::array<double, lanes> least{};
    least.fill(row[0]);
    const std::size_t whole = targets_ / lanes * lanes;
    for (std::size_t i = 0; i < whole; i += lanes) {
      HAWKES_UNROLL
      for (std::size_t lane = 0; lane < lanes; ++lane) least[lane] = std::min(least[lane], row[i + lane]);
    }
    for (std::size_t i = whole; i < targets_; ++i) least[0] = std::min(least[0], row[i]);
    return *std::min_element(least.begin(), least.end());
  }

  std::size_t targets_;
  InstructionSet instructions_;

 private:
  struct KnownIntegral {
    Vector key;
    Integral integral;
  };

  /// EM needs p ∇² log p in place of ∇² p.
  void to_complete(JetArrays& rows) const {
    const JetLayout layout = rows.layout();
    for (std::size_t k = 0; k < layout.size && layout.order >= 2; ++k) {
      for (std::size_t l = 0; l <= k; ++l) {
        for (std::size_t i = 0; i < targets_; ++i) {
          if (rows[0][i] > 0)
            rows[layout.second(k, l)][i] -= rows[JetLayout::first(k)][i] / rows[0][i] * rows[JetLayout::first(l)][i];
        }
      }
    }
  }

  /// A sampler that moves one coordinate at a time comes back to its current state after two refusals.
  Recent<PartValues, 3> plain_;
  Recent<PartValues, 1> others_;
  Recent<KnownIntegral, 4> integrals_;
  PartValues zeros_;
};

}  // namespace hawkes::detail
