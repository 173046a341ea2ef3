// A term of the intensity: a weight times a product of parts.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>

#include "hawkes/engine/detail/part.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"

namespace hawkes::detail {

/// A gradient and, unless it is null, a Hessian to add to.
struct Slopes {
  double* gradient;
  double* hessian;
  std::size_t size;

  /// For two different variables, which may still be one shared parameter, or for the `same` one twice.
  void add_second(std::size_t k, std::size_t l, double value, bool same) const {
    hessian[k * size + l] += value;
    if (!same) hessian[l * size + k] += value;
  }

  /// The same from the totals of a pair of variables, of which one may stand for many. Returns where they end.
  const double* add_seconds(const Variable& a, const Variable& b, const double* totals, double factor,
                            bool same) const {
    for (std::size_t n = 0; n < std::max(a.parameters.size(), b.parameters.size()); ++n)
      add_second(a.parameters[a.touched != nullptr ? n : 0], b.parameters[b.touched != nullptr ? n : 0],
                 factor * *totals++, same);
    return totals;
  }
};

struct Term {
  std::optional<std::size_t> weight;  ///< Its position among the model's parameters.
  List<Owned<Part>> parts;
  double scale = 1;     ///< Those of the parts, over the area if the term is even in space.
  double duration = 0;  ///< Of all the windows.
  /// The integral over time of the parts that vary in it, unless one closed form gives that.
  Function<Integral(Values all, int order)> over_time;

  /// Their product is the term's integral. The weight's comes first. `orders` are by part.
  [[nodiscard]] List<Integral> integrals(Values all, std::span<const int> orders) const {
    List<Integral> factors{weight ? Integral{{*weight}, {1, 1}, {all[*weight], 1}} : Integral{{}, {}, {1}}};
    int timed_order = -1;
    for (std::size_t a = 0; a < parts.size(); ++a) {
      if (parts[a]->timed) timed_order = std::max(timed_order, orders[a]);
      if (!parts[a]->timed || !over_time) factors.push_back(parts[a]->integral(all, orders[a]));
    }
    if (over_time) factors.push_back(over_time(all, timed_order));
    if (timed_order < 0) factors.push_back({{}, {}, {duration}});
    return factors;
  }
};

/// The product of all but two of some integrals.
inline double product_without(std::span<const Integral> factors, std::size_t a, std::size_t b) {
  double product = 1;
  for (std::size_t c = 0; c < factors.size(); ++c) product *= c == a || c == b ? 1 : factors[c].components[0];
  return product;
}

/// Takes the derivatives of their product off `out`.
inline void subtract_product(std::span<const Integral> factors, const Slopes& out) {
  for (std::size_t a = 0; a < factors.size(); ++a) {
    const auto& [parameters, layout, components] = factors[a];
    const double others = product_without(factors, a, a);
    for (std::size_t k = 0; k < layout.size && layout.order > 0; ++k) {
      const double slope = components[JetLayout::first(k)];
      out.gradient[parameters[k]] -= others * slope;
      if (out.hessian == nullptr) continue;
      for (std::size_t l = 0; l <= k && layout.order > 1; ++l)
        out.add_second(parameters[k], parameters[l], -others * components[layout.second(k, l)], k == l);
      for (std::size_t b = 0; b < a; ++b) {
        const Integral& other = factors[b];
        for (std::size_t l = 0; l < other.layout.size && other.layout.order > 0; ++l)
          out.add_second(parameters[k], other.parameters[l],
                         -product_without(factors, a, b) * slope * other.components[JetLayout::first(l)], false);
      }
    }
  }
}

/// A term at given parameter values. Valid until its parts are next evaluated.
struct TermState {
  const Term* term;
  double weight;
  List<const PartValues*> parts = {};
  List<Integral> integrals = {};
  std::shared_ptr<const Stream> stream = {};  ///< In place of `parts`, within an evaluation.

  /// Without the weight.
  [[nodiscard]] double shape_at(std::size_t target) const {
    double shape = term->scale;
    for (const PartValues* part : parts) shape *= part->rows[0][target];
    return shape;
  }

  [[nodiscard]] double rate_at(std::size_t target) const { return weight * shape_at(target); }
  [[nodiscard]] double unit_mass() const { return product_without(integrals, 0, 0); }
  [[nodiscard]] double mass() const { return weight * unit_mass(); }

  /// No target's rate is below this, for the background.
  [[nodiscard]] double least() const {
    double level = weight * term->scale;
    for (const PartValues* part : parts) level *= part->least;
    return level;
  }

  /// `row` times all its parts but `a` and `b`, over a block. A null row is 1, and so is a null result. `scratch` is
  /// used only if there is something to multiply.
  const double* times_parts(const double* row, std::size_t a, std::size_t b, const Block& block,
                            InstructionSet instructions, double* scratch) const {
    for (std::size_t c = 0; c < parts.size(); ++c) {
      if (c == a || c == b) continue;
      const double* const values = parts[c]->rows[0] + block.begin;
      if (row != nullptr) weighted_sum(row, values, 1, block.count, instructions, scratch);
      row = row != nullptr ? scratch : values;
    }
    return row;
  }

  /// The product of its parts over a block, without the scale. `ones` is a row of them.
  const double* product(const Block& block, InstructionSet instructions, const double* ones, double* scratch) const {
    return parts.empty() ? ones : times_parts(nullptr, parts.size(), parts.size(), block, instructions, scratch);
  }
};

}  // namespace hawkes::detail
