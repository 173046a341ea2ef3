// What a product of factors needs beyond the factors themselves: its integral over time, and its law.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <iterator>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/core/detail/panels.hpp"
#include "hawkes/engine/detail/rules.hpp"
#include "hawkes/engine/detail/term_pass.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"

namespace hawkes::detail {

/// A second level in a product: a part that is its one parameter.
class LevelPart final : public Part {
 public:
  explicit LevelPart(const Binding& binding) : Part(binding.events->size, binding.settings.executor.instructions) {
    timed = false;
  }

 private:
  SumReport compute(Values own, const Request& request, double /*floor*/, JetArrays& out) override {
    out.reset({1, request.order}, targets_);
    for (std::size_t c = 0; c < out.layout().components(); ++c)
      std::fill_n(out[c], targets_, c == 0 ? own[0] : c == 1 ? 1 : 0);
    return {};
  }

  Vector integrate(Values own, int order) override { return order > 0 ? Vector{own[0], 1} : Vector{own[0]}; }
};

inline void separate_levels(List<FactorKind>& factors) {
  bool seen = false;
  for (std::size_t k = 0; k < factors.size(); ++k) {
    if (!factors[k].weight || !std::exchange(seen, true)) continue;
    FactorKind level{.name = "", .parameters = {*factors[k].weight}, .linear = true};
    factors[k].weight.reset();
    level.bind = [](const Binding& binding) { return make_owned<LevelPart>(binding); };
    level.law = [](Values own, const Outlook& /*outlook*/) { return Law{own[0]}; };
    factors.insert(factors.begin() + static_cast<std::ptrdiff_t>(k), std::move(level));
  }
}

/// The parts that vary in time are bound to the nodes of a quadrature rule as their targets. The second pass, with the
/// rule's weights, then gives the derivatives of the integral.
class TimeIntegral {
 public:
  TimeIntegral(const Term& term, Binding binding) : binding_(std::move(binding)) {
    for (const auto& part : term.parts) {
      if (part->timed) parts_.push_back(part.get());
    }
  }

  Integral operator()(Values all, int order) {
    Vector key{static_cast<double>(order)};
    for (const Part* part : parts_) {
      for (const std::size_t k : part->parameters) key.push_back(all[k]);
    }
    if (key != key_) {
      known_ = integrate(all, order);
      key_ = std::move(key);
    }
    return known_;
  }

 private:
  /// A term of those parts at some nodes. Its parameters are numbered afresh; `positions` gets the model's own.
  Term at(const Points& nodes, Positions& positions) const {
    const auto times = std::make_shared<const Points>(nodes);
    Term term;
    for (Part* part : parts_) {
      Part& moved = *term.parts.emplace_back(part->at(times));
      for (std::size_t k = 0; k < moved.parameters.size(); ++k) {
        moved.parameters[k] = positions.size();
        positions.push_back(part->parameters[k]);
      }
      term.scale *= moved.scale;
    }
    return term;
  }

  [[nodiscard]] Integral integrate(Values all, int order) const {
    std::vector<std::optional<double>> exact;
    for (Part* part : parts_)
      exact.push_back(part->has_integral() ? std::optional(part->integral(all, 0).components[0]) : std::nullopt);
    const auto rates = [&](const Points& nodes) {
      Positions positions;
      const Term term = at(nodes, positions);
      std::vector<Vector> each;
      for (const auto& part : term.parts)
        each.push_back(
            plus(Vector(nodes.size), part->scale, {part->values(pick(all, positions), {}, 0).rows[0], nodes.size}));
      return each;
    };
    Vector cuts;
    for (const Part* part : parts_) {
      for (const double cut : part->cuts()) cuts.push_back(cut);
    }
    const List<Panel> panels = PanelSearch(binding_.events->segments, rates, exact, cuts).run();
    Vector weights;
    Integral result{{}, {}, {0}};
    for (const Panel& panel : panels) {
      const KronrodRule rule(panel.from, panel.to);
      weights.insert(weights.end(), rule.weight.begin(), rule.weight.end());
      result.components[0] += dot(rule.weight, panel.product);
    }
    if (order > 0) add_derivatives(nodes_of(panels, binding_.events->segments), std::move(weights), all, order, result);
    return result;
  }

  void add_derivatives(const Points& nodes, Vector weights, Values all, int order, Integral& result) const {
    const Term term = at(nodes, result.parameters);
    TermState state{&term, 1};
    for (const auto& part : term.parts)
      state.parts.push_back(&part->values(pick(all, result.parameters), {Request::derivatives, order}, 0));
    const TermPass pass(state, order, false, binding_.settings.executor.instructions);
    Buffer work(TermPass::work_rows * Block::stride, 1.0);
    Vector totals(pass.width);
    weights.resize(padded(nodes.size));
    for (std::size_t begin = 0; begin < nodes.size; begin += Block::most)
      pass.add({begin, std::min(Block::most, nodes.size - begin)}, &weights[begin], work.data(), totals.data(),
               nullptr);
    const std::size_t size = result.parameters.size();
    result.layout = {size, order};
    result.components.resize(1 + size);
    Square hessian(size);
    pass.finish(totals.data(), {result.components.data() + 1, hessian.entries.data(), size});
    for (std::size_t k = 0; k < size && order > 1; ++k) {
      for (std::size_t l = 0; l <= k; ++l) result.components.push_back(hessian(k, l));
    }
  }

  Binding binding_;
  List<Part*> parts_;
  Vector key_;
  Integral known_;
};

/// A rate as a Legendre series on each of some panels, which gives its integral up to any time.
class RateTable {
 public:
  explicit RateTable(const List<Panel>& panels) {
    const KronrodRule rule(-1, 1);
    double total = 0;
    for (const Panel& panel : panels) {
      Piece& piece = pieces_.emplace_back(Piece{panel.from, (panel.to - panel.from) / 2, total});
      for (std::size_t n = 0; n < KronrodRule::size; ++n) {
        const Series basis = legendre(rule.node[n]);
        for (std::size_t k = 0; k < terms; ++k)
          piece.series[k] += (static_cast<double>(k) + 0.5) * rule.weight[n] * panel.product[n] * basis[k];
      }
      total += 2 * piece.half * piece.series[0];
    }
  }

  [[nodiscard]] double integral(double t) const {
    const Piece& piece = *std::prev(
        std::partition_point(pieces_.begin() + 1, pieces_.end(), [t](const Piece& each) { return each.from <= t; }));
    const double x = std::clamp((t - piece.from) / piece.half - 1, -1.0, 1.0);
    const Series basis = legendre(x);
    double sum = piece.series[0] * (x + 1);
    for (std::size_t k = 1; k < terms; ++k)
      sum += piece.series[k] * (basis[k + 1] - basis[k - 1]) / static_cast<double>(2 * k + 1);
    return piece.before + piece.half * sum;
  }

 private:
  /// The 15-point rule is exact to degree 23, so it gives these coefficients exactly for a polynomial of that many.
  static constexpr std::size_t terms = 12;
  using Series = std::array<double, terms + 1>;

  struct Piece {
    double from;
    double half;
    double before;
    Series series = {};
  };

  static Series legendre(double x) {
    Series basis{1, x};
    for (std::size_t k = 1; k < terms; ++k) {
      const auto n = static_cast<double>(k);
      basis[k + 1] = ((2 * n + 1) * x * basis[k] - n * basis[k - 1]) / (n + 1);
    }
    return basis;
  }

  List<Piece> pieces_;
};

/// Empty if there are none.
inline Curve product_of(const std::vector<Curve>& curves) {
  if (curves.size() < 2) return curves.empty() ? Curve{} : curves[0];
  return [curves](Values times, double* out) {
    std::fill_n(out, times.size(), 1.0);
    for (const Curve& curve : curves) {
      const Vector rates = values_of(curve, times);
      for (std::size_t i = 0; i < times.size(); ++i) out[i] *= rates[i];
    }
  };
}

inline Curve tabulate(const List<Law>& timed, const Outlook& outlook) {
  std::vector<std::optional<double>> exact;
  for (const Law& law : timed)
    exact.push_back(law.integrals ? std::optional(Law{1, {}, law.integrals}.integral(outlook.start, outlook.end))
                                  : std::nullopt);
  const auto rates = [&](const Points& nodes) {
    std::vector<Vector> each;
    for (const Law& law : timed) {
      for (const double rate : each.emplace_back(values_of(law.rates, {nodes.t.data(), nodes.size}))) {
        if (!(rate > -1e-9 && rate < infinity))
          fail<NumericalError>(
              {"a factor of the background has a rate of ", rate, " between ", outlook.start, " and ", outlook.end});
      }
    }
    return each;
  };
  Vector cuts;
  for (const Law& law : timed) cuts.insert(cuts.end(), law.cuts.begin(), law.cuts.end());
  const Segment whole{0, 0, 0, outlook.start, outlook.end};
  if (!(outlook.end > outlook.start)) return [](Values times, double* out) { std::fill_n(out, times.size(), 0.0); };
  return [table = std::make_shared<const RateTable>(PanelSearch({&whole, 1}, rates, exact, cuts).run())](Values times,
                                                                                                         double* out) {
    for (const double t : times) *out++ = table->integral(t);
  };
}

inline Law multiply_laws(List<Law> factors, const Outlook& outlook) {
  Law product;
  List<Law> timed;
  std::vector<Curve> all;
  std::vector<Curve> even;  // those beside the factor that has a shape in space
  for (Law& factor : factors) {
    product.level *= factor.level;
    if (factor.draw_place)
      product.density = factor.density, product.draw_place = factor.draw_place, product.scatter = factor.scatter;
    if (factor.zone_density) product.zone_density = factor.zone_density;
    if (factor.wander.walk_variance > 0) product.wander = factor.wander;
    if (!factor.rates) continue;
    all.push_back(factor.rates);
    if (!factor.draw_place) even.push_back(factor.rates);
    timed.push_back(std::move(factor));
  }
  if (product.scatter)
    product.scatter = [own = product.scatter, others = product_of(even)](
                          double mass, const Curve& /*none*/, Scatter& scatter) { own(mass, others, scatter); };
  product.rates = product_of(all);
  if (timed.empty()) return product;
  product.integrals = timed.size() == 1 && timed[0].integrals ? timed[0].integrals : tabulate(timed, outlook);
  // Proposals know nothing of other factors in time.
  if (timed.size() == 1)
    product.proposals = timed[0].proposals, product.propose = timed[0].propose,
    product.proposes_place = timed[0].proposes_place;
  return product;
}

}  // namespace hawkes::detail
