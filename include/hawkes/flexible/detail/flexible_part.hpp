// A term of the trigger with a flexible kernel: a table of basis sums times their weights.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <numeric>
#include <optional>
#include <span>

#include "hawkes/engine/detail/engine.hpp"
#include "hawkes/engine/detail/part.hpp"
#include "hawkes/flexible/detail/basis_mass.hpp"
#include "hawkes/flexible/detail/row_products.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// A flexible term's parameters as its sums take them: the slopes, and then those of PairWeights.
struct FlexibleOrder {
  Positions from;  ///< For each, its position among the term's own.
  std::size_t slopes;

  /// A formula in time has its parameters before the slopes.
  FlexibleOrder(const Bases& bases, const PairWeights& weights)
      : from(bases.slopes() + weights.size()), slopes(bases.slopes()) {
    std::iota(from.begin(), from.end(), 0);
    const auto leading = static_cast<std::ptrdiff_t>(bases.lags ? 0 : weights.formula.size);
    std::rotate(from.begin(), from.begin() + leading, from.begin() + leading + static_cast<std::ptrdiff_t>(slopes));
  }

  [[nodiscard]] Vector slopes_of(Values own) const { return pick(own, std::span(from).first(slopes)); }
  [[nodiscard]] Vector rest_of(Values own) const { return pick(own, std::span(from).subspan(slopes)); }

  /// The components of Σ shares · columns in the term's own parameters. `rows` has a row of columns for each component
  /// of the weights.
  [[nodiscard]] Vector contract(const FlexibleShape& shape, Values rows, int order) const {
    const JetLayout all{from.size(), order};
    const JetLayout rest{from.size() - slopes, order};
    const auto row = [&](std::size_t c) { return rows.subspan(c * shape.shares.size(), shape.shares.size()); };
    const Vector plain = shape.contract(row(0), order);
    Vector jet(all.components());
    jet[0] = plain[0];
    for (std::size_t k = 0; k < from.size() && order > 0; ++k) {
      const Vector once = k < slopes ? Vector{} : shape.contract(row(1 + k - slopes), order - 1);
      jet[1 + from[k]] = k < slopes ? plain[1 + k] : once[0];
      for (std::size_t l = 0; l <= k && order > 1; ++l)
        jet[all.second(from[k], from[l])] = k < slopes   ? plain[JetLayout{slopes, order}.second(k, l)]
                                            : l < slopes ? once[1 + l]
                                                         : dot(shape.shares, row(rest.second(k - slopes, l - slopes)));
    }
    return jet;
  }
};

/// The sums at given values.
class FlexibleStream final : public Stream {
 public:
  FlexibleStream(BasisSums& sums, Values own, int highest, double floor, InstructionSet instructions)
      : sums_(sums),
        places_(sums.bases, sums.weights),
        shape_(sums.bases, places_.slopes_of(own)),
        weigher_(sums.prepare(places_.rest_of(own), highest, floor)),
        components_(JetLayout{sums.weights.size(), highest}.components()),
        instructions_(instructions) {
    order = highest;
    width = components_ * sums.bases.columns();
    for (std::size_t c = 0; c < shape_.shares.size(); ++c)
      coefficients_.push_back(shape_.shares[c] * per_mass_.emplace_back(1 / sums.bases.mass(c)));
  }

  [[nodiscard]] double reach() const { return weigher_ ? weigher_->reach : infinity; }

  [[nodiscard]] std::shared_ptr<void> work() const override { return std::make_shared<BasisSums::View>(); }

  void values(const Block& block, void* work, double* out) const override {
    auto& view = *static_cast<BasisSums::View*>(work);
    sums_.fetch(weigher_, block.begin, block.begin + block.count, view);
    combine_sums(view, coefficients_, components_, instructions_, out);
  }

  /// At all the targets.
  void all_values(std::size_t targets, const Executor& executor, double* out) const {
    executor.for_ranges(targets, 2048, [&](std::size_t begin, std::size_t end) {
      BasisSums::View view;
      const std::size_t step = sums_.bases.distances || weigher_ ? Block::most : end - begin;
      for (; begin < end; begin += step) values({begin, std::min(step, end - begin)}, &view, out + begin);
    });
  }

  void weigh(void* work, const double* weights, double* totals, double* slopes) const override {
    auto& view = *static_cast<BasisSums::View*>(work);
    total_sums(view, weights, components_, coefficients_.size(), instructions_, totals);
    if (slopes == nullptr) return;
    each_stretch(view, [&](const std::uint64_t* masks, const auto* values, std::size_t count, std::size_t offset) {
      Vector terms(shape_.inner.size() + shape_.outer.size() * shape_.outer[0].size() + sums_.weights.size());
      for (std::size_t i = 0; i < count; ++i)
        values = differentiate(masks[i], values, weights[offset + i], terms, slopes + offset + i);
    });
  }

  [[nodiscard]] Vector derivatives(const double* totals) const override {
    Vector rows(totals, totals + width);
    for (std::size_t e = 0; e < width; ++e) rows[e] *= per_mass_[e % per_mass_.size()];
    return places_.contract(shape_, rows, order);
  }

 private:
  /// Writes one target's first derivatives, times a weight, down a column of rows. Returns where its packs end.
  template <std::floating_point T>
  const T* differentiate(std::uint64_t mask, const T* values, double weight, Vector& terms, double* out) const {
    const std::size_t size = shape_.inner.size();
    const std::size_t outer = sums_.bases.both() ? shape_.outer[0].size() : 0;
    const std::size_t others = sums_.weights.size();
    ranges::fill(terms, 0.0);
    double* const rest = terms.data() + terms.size() - others;
    const auto product = [](const T* pack, const double* by) {
      return std::inner_product(pack, pack + lanes, by, 0.0);
    };
    for (; mask != 0; mask &= mask - 1, values += components_ * lanes) {
      const std::size_t column = BasisRows::first_column(mask);
      const std::size_t row = outer > 0 ? column / size : 0;
      std::array<double, lanes> plain{};
      for (std::size_t n = 0; n < lanes; ++n) plain[n] = values[n] * per_mass_[column + n];
      for (std::size_t n = 0; n < lanes; ++n) terms[column - row * size + n] += plain[n] * shape_.shares[column + n];
      for (std::size_t m = 0; m < shape_.outer.size() && outer > 0; ++m)
        terms[size + m * outer + row] += dot(plain, Values(shape_.parts[m]).subspan(column));
      for (std::size_t a = 0; a < others; ++a) rest[a] += product(values + (1 + a) * lanes, &coefficients_[column]);
    }
    const std::size_t* place = places_.from.data();
    const auto put = [&](const double* first, std::size_t count) {
      for (std::size_t k = 0; k < count; ++k) out[*place++ * Block::stride] = weight * first[k];
    };
    FlexibleShape::to_slopes(terms.data(), shape_.inner);
    put(terms.data(), size - 1);
    for (std::size_t m = 0; m < shape_.outer.size() && outer > 0; ++m) {
      FlexibleShape::to_slopes(&terms[size + m * outer], shape_.outer[m]);
      put(&terms[size + m * outer], outer - 1);
    }
    put(rest, others);
    return values;
  }

  const BasisSums& sums_;
  FlexibleOrder places_;
  FlexibleShape shape_;
  std::optional<PairWeigher> weigher_;
  std::size_t components_;
  InstructionSet instructions_;
  Vector per_mass_;
  Vector coefficients_;
};

/// What multiplies the basis functions of a recipe's flexible term, for these sources.
inline PairWeights pair_weights(const Recipe& recipe, const Catalogue& sources) {
  const TriggerKind& kind = recipe.triggers[recipe.flexible_term];
  PairWeights weights{kind.flexible_lags ? kind.kernel.space : kind.kernel.time, {}};
  if (recipe.map.productivity) weights.columns.push_back(sources.mark.data());
  for (const Vector& column : sources.covariates) weights.columns.push_back(column.data());
  return weights;
}

class FlexiblePart final : public Part {
 public:
  /// Without knots it can only have a weight of 0.
  FlexiblePart(const Recipe& recipe, const Binding& binding, std::size_t most_bytes)
      : Part(binding.events->size, binding.settings.executor.instructions),
        sums(*binding.events, *binding.events, Bases(recipe.setting.knots), pair_weights(recipe, *binding.events),
             {binding.settings, std::max<std::size_t>(most_bytes, 1), recipe.spatial}),
        binding_(binding) {}

  BasisSums sums;

  [[nodiscard]] std::unique_ptr<Stream> stream(Values all, int order, double floor) override {
    return std::make_unique<FlexibleStream>(sums, pick(all, parameters), order, floor, instructions_);
  }

 private:
  SumReport compute(Values own, const Request& /*request*/, double floor, JetArrays& out) override {
    out.reset({}, targets_);
    FlexibleStream(sums, own, 0, floor, instructions_).all_values(targets_, binding_.settings.executor, out[0]);
    SumReport report{{}, static_cast<bool>(sums.weights.formula)};
    if (sums.kept() > 0) report.methods.push_back({sums.keeps_pairs() ? "kept pairs" : "basis sums", sums.kept()});
    if (sums.kept() < targets_) report.methods.push_back({"basis sums, made again", targets_ - sums.kept()});
    return report;
  }

  Vector integrate(Values own, int order) override {
    if (!mass_) mass_.emplace(sums.bases, sums.weights, *binding_.events, binding_.edges, instructions_);
    const FlexibleOrder places(sums.bases, sums.weights);
    return places.contract({sums.bases, places.slopes_of(own)}, mass_->at(places.rest_of(own), order), order);
  }

  Binding binding_;
  std::optional<BasisMass> mass_;
};

inline FlexiblePart& flexible_part(const Engine& engine) {
  return static_cast<FlexiblePart&>(*engine.terms()[1 + engine.recipe().flexible_term].parts[0]);
}

}  // namespace hawkes::detail
