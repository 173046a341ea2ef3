// The kernels summed over the events of a source type, at the events of a target type. Each way to do that is a
// PairSums.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>

#include "hawkes/multivariate/detail/layout.hpp"
#include "hawkes/multivariate/detail/typed_data.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// What one pair of types has at each target: each term's sum, with its derivatives in that term's own parameters.
struct TermRows {
  List<JetLayout> terms;
  Positions first;
  std::size_t size = 0;

  TermRows(const TypedRecipe& recipe, int order) {
    for (const Positions& own : recipe.terms) {
      first.push_back(size);
      size += terms.emplace_back(JetLayout{own.size(), order}).components();
    }
  }
};

/// Some of the catalogue's positions, which a task takes with all their targets at once.
struct Sweep {
  std::size_t begin;
  std::size_t end;
};

/// At given values. Each gives its rows either a target at a time, or in sweeps.
class PairSums {
 public:
  /// Writes the rows of each pair of a column in turn, for a block of the type's scored events. Rows are finite up to
  /// the end of their last pack. Blocks come in order.
  using Reader = Function<void(const Block&, double* rows, std::size_t stride)>;
  /// Is given the same.
  using Taker = Function<void(std::size_t target, const Block&, const double* rows, std::size_t stride)>;

  PairSums(const TypedData& given_data, const TypedLayout& given_layout, Values given_values, int given_order)
      : data(given_data),
        layout(given_layout),
        values(given_values),
        kernel(layout.kernel(values)),
        order(given_order),
        rows(data.recipe, order) {}
  virtual ~PairSums() = default;

  const TypedData& data;
  const TypedLayout& layout;
  Values values;
  Values kernel;
  int order;
  TermRows rows;
  bool seeks = false;        ///< Whether a reader may begin at any block for no more work.
  bool has_threads = false;  ///< Whether a reader uses the threads itself.
  List<Sweep> sweeps;

  /// Where there are no sweeps. No intensity of the target is below `least`.
  [[nodiscard]] virtual Reader open(std::size_t /*target*/, double /*least*/) const { return {}; }
  /// Gives every scored event of one of the sweeps. `least` is the same, for each target.
  virtual void sweep(std::size_t /*number*/, Values /*least*/, const Taker& /*take*/) const {}

  /// The integrals over the windows of one type's children, in the order of `rows`.
  [[nodiscard]] virtual Vector masses(std::size_t source) const {
    const TypedData::Type& type = data.types[source];
    if (type.sources.size == 0) return Vector(rows.size);
    Vector all;
    for (std::size_t s = 0; s < rows.terms.size(); ++s) {
      const Vector own = pick(kernel, data.recipe.terms[s]);
      const Vector mass =
          !type.masses.empty()
              ? type.masses[s](own, order)
              : WindowMass(data.recipe.linear.triggers[s].kernel, type.sources, own, order, data.one_thread()).total();
      all.insert(all.end(), mass.begin(), mass.end());
    }
    return all;
  }
};

/// For any kernels, by the summations of the linear model: one sum for each pair and term.
class KernelPairs final : public PairSums {
 public:
  KernelPairs(const TypedData& of, const TypedLayout& in, Values at, int highest) : PairSums(of, in, at, highest) {
    has_threads = layout.types() < 4;
  }

  [[nodiscard]] Reader open(std::size_t target, double least) const override {
    const List<TypedLayout::Pair>& pairs = layout.columns[target];
    const auto targets = std::make_shared<const Points>(targets_among(data.events, data.events.members[target]));
    require_memory(16 * static_cast<double>(targets->size * pairs.size() * rows.size),
                   {"the sums at the events of ", in_quotes(data.events.names[target])});
    const SumSettings settings{data.options.tolerance, Summation::automatic,
                               has_threads ? data.executor : data.one_thread()};
    const auto table = std::make_shared<List<JetArrays>>(pairs.size() * layout.terms);
    for (std::size_t e = 0; e < table->size(); ++e) {
      data.executor.stop_if_interrupted();
      const std::size_t s = e % layout.terms;
      const TypedData::Type& parents = data.types[pairs[e / layout.terms].source];
      const Points& sources = parents.sources;
      const TriggerKind& kind = data.recipe.linear.triggers[s];
      // A tiny weight counts as 0.01, which keeps the derivative in it accurate.
      const double weight = std::max(0.01, values[layout.weight(target, e / layout.terms) + s]);
      const double floor = std::min(least / weight / static_cast<double>(table->size()), 1e280);
      JetArrays& out = (*table)[e];
      if (sources.size == 0) {
        out.reset(rows.terms[s], targets->size), out.clear();
        continue;
      }
      // The pointer owns nothing.
      KernelSum sum({std::shared_ptr<void>(), &sources}, targets, kind.kernel, kind.linear, settings);
      const Vector own = pick(kernel, data.recipe.terms[s]);
      if (parents.weighting) {
        parents.weighting->weigh(sum, targets->size, own, {.order = order}, floor, out);
      } else {
        sum.sum(own, {.order = order}, floor, out);
      }
    }
    return [table](const Block& block, double* out, std::size_t stride) {
      for (const JetArrays& sums : *table) {
        for (std::size_t c = 0; c < sums.layout().components(); ++c, out += stride)
          std::copy_n(sums[c] + block.begin, padded(block.count), out);
      }
    };
  }
};

}  // namespace hawkes::detail
