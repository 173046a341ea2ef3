// An estimate of the linear model with many types, as the checks see it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/excitation.hpp"
#include "hawkes/diagnostics/detail/kernel_range.hpp"
#include "hawkes/diagnostics/detail/linear/background.hpp"
#include "hawkes/diagnostics/detail/linear/simpler_models.hpp"
#include "hawkes/multivariate/detail/maxima.hpp"
#include "hawkes/multivariate/detail/radius.hpp"
#include "hawkes/multivariate/detail/typed_clusters.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

class TypedSubject final : public Subject {
 public:
  /// `weights` is the number that are estimated and not 0. The spectral radius is computed unless it is given.
  /// `ruled_out` lists the terms whose weights the user fixed at 0.
  TypedSubject(const TypedEngine& engine, Values values, double log_likelihood, double weights,
               std::optional<double> radius, const Positions& ruled_out = {})
      : Subject(engine.data().given, engine.events(), engine.data().time_step(), engine.recipe().linear.setting),
        engine_(engine),
        data_(engine.data()),
        recipe_(engine.recipe()),
        layout_(engine.layout()),
        values_(values),
        log_likelihood_(log_likelihood),
        radius_(radius) {
    types = data_.events.names;
    executor = data_.executor;
    timed = recipe_.linear.has(&FactorKind::timed);
    shapes_differ = timed && !layout_.tied_shapes;
    if (recipe_.linear.uses_area()) even_area = data_.area;
    if (recipe_.linear.spatial) places = &data_.pooled().survey();
    add_terms(weights);
    mix_lags();
    charged = charged_for_trigger(recipe_.linear);
    has_trigger =
        !(recipe_.structure().pairs && recipe_.structure().pairs->empty()) && ruled_out.size() < layout_.terms;
    for (std::size_t s = 0; s < terms.size(); ++s)
      terms[s].vanished = terms[s].weight == 0 && ranges::count(ruled_out, s) + ranges::count(engine.silenced, s) == 0;
    scales = recipe_.kernel;
    scale_values.assign(kernel().begin(), kernel().end());
  }

  [[nodiscard]] Evidence evidence() const override {
    const double even =
        poisson_log_likelihood(data_.events) - static_cast<double>(catalogue.scored) * std::log(data_.area);
    const bool searched = catalogue.scored > 0 && (recipe_.shaped() || layout_.tied_backgrounds);
    return with_steady({log_likelihood_, searched ? backgrounds_alone(engine_).second : even}, recipe_.linear, even);
  }

  [[nodiscard]] Growth growth() const override {
    return {radius_ ? *radius_ : radius_in(engine_, values_, mean_fertility(engine_, values_)), "the spectral radius"};
  }

  [[nodiscard]] double growth_within(double lag, double ratio) const override {
    if (terms.size() < 2) return Subject::growth_within(lag, ratio);
    Vector shares;
    for (const Term& term : terms) shares.push_back(term.lags.cdf(lag));
    Vector early(values_.begin(), values_.end());
    layout_.each_pair([&](Index /*source*/, Index /*target*/, std::size_t position) {
      for (std::size_t s = 0; s < shares.size(); ++s) early[position + s] = values_[position + s] * shares[s];
    });
    return radius_in(engine_, early, mean_fertility(engine_, values_));
  }

  /// It costs one evaluation of the log-likelihood without derivatives.
  [[nodiscard]] RateSample rates(const std::vector<Index>& chosen) const override {
    std::vector<std::vector<std::pair<Index, Index>>> wanted(
        layout_.types());  // the place in the type, and in `chosen`
    for (Index n = 0; n < chosen.size(); ++n) wanted[type_of(chosen[n])].emplace_back(place_in_type(chosen[n]), n);
    Vector whole(chosen.size());
    Vector own(chosen.size());
    const auto take = [&](std::size_t k, const Block& block, const double* intensity, const double* background,
                          const double* /*rows*/, std::size_t /*stride*/) {
      auto next =
          std::lower_bound(wanted[k].begin(), wanted[k].end(), std::pair(static_cast<Index>(block.begin), Index{0}));
      for (; next != wanted[k].end() && next->first < block.begin + block.count; ++next) {
        whole[next->second] = intensity[next->first - block.begin];
        own[next->second] = background[next->first - block.begin];
      }
    };
    (void)engine_.expand({values_.begin(), values_.end()}, {}, take);
    RateSample sample;
    for (std::size_t n = 0; n < chosen.size(); ++n) sample.add(chosen[n], own[n], whole[n] - own[n]);
    return sample;
  }

  [[nodiscard]] Clusters clusters() const override {
    return typed_clusters(recipe_, data_.events.names, {engine_.shared_layout(), {values_.begin(), values_.end()}});
  }

  [[nodiscard]] Vector masses() const override {
    Vector each(1 + terms.size());
    for (std::size_t k = 0; k < layout_.types(); ++k) each[0] += values_[layout_.level(k)] * exposure(k);
    const std::vector<Vector> unit = engine_.unit_masses(values_);
    layout_.each_pair([&](Index j, Index /*target*/, std::size_t position) {
      for (std::size_t s = 0; s < layout_.terms; ++s)
        each[recipe_.flexible() ? 1 : 1 + s] += values_[position + s] * unit[j][s];
    });
    return each;
  }

  [[nodiscard]] AcyclicBackground without_cycles(Index type, const std::vector<Index>& chosen) const override {
    std::vector<Index> own;
    for (const Index i : chosen) own.push_back(place_in_type(i));
    return acyclic_background(*data_.types[type].background, background_values(type), own);
  }

  void review_own_parts(const Evidence& /*evidence*/, bool excited, std::vector<Warning>& warnings) const override {
    if (excited && recipe_.flexible()) review_flexible_kernel(lags, false, setting, events.precision(), warnings);
    if (!excited || terms.size() < 2) return;
    // A term that is clearly needed on a part of a long catalogue is needed on all of it.
    constexpr std::size_t few = 32768;
    const Vector each = masses();
    std::optional<TypedEngine> part;
    if (catalogue.scored > 4 * few && places == nullptr) part.emplace(typed_pilot(engine_, few));
    const double on_part = part ? part->expand({values_.begin(), values_.end()}, {}).value : 0;
    const auto gain_of = [&](std::size_t term, double price) {
      const std::vector<Vector> trials = without_term(term, each);
      const double early = part ? on_part - best_of(*part, trials) : 0;
      return early > price ? early : log_likelihood_ - best_of(engine_, trials);
    };
    review_terms(*this, each, gain_of, warnings);
  }

 private:
  [[nodiscard]] Values kernel() const { return layout_.kernel(values_); }

  [[nodiscard]] Index place_in_type(Index event) const {
    const std::vector<Index>& members = data_.events.members[type_of(event)];
    return static_cast<Index>(ranges::lower_bound(members, event) - members.begin());
  }

  [[nodiscard]] Vector background_values(std::size_t type) const {
    return recipe_.background_values(layout_.background_of(values_, type));
  }

  /// The expected events of a type's background for each unit of its level.
  [[nodiscard]] double exposure(std::size_t type) const {
    const auto& own = data_.types[type].background;
    return own ? own->state(0, background_values(type)).unit_mass() : catalogue.duration;
  }

  /// The weights of one pair are charged as they are without types, and those of the other pairs are further ones. The
  /// splines of flexible kernels make one term.
  void add_terms(double weights) {
    Vector children;
    for (std::size_t s = 0; s < layout_.terms; ++s) children.push_back(engine_.children(values_, s));
    double pairs = 0;
    Vector pairs_in_term(layout_.terms);
    layout_.each_pair([&](Index /*source*/, Index /*target*/, std::size_t position) {
      pairs += layout_.total(values_, position) > 0 ? 1 : 0;
      for (std::size_t s = 0; s < layout_.terms; ++s) pairs_in_term[s] += values_[position + s] > 0 ? 1 : 0;
    });
    further_weights = pairs > 1 ? std::max(0.0, weights) * (1 - 1 / pairs) : 0;
    if (recipe_.flexible()) {
      const double total = std::accumulate(children.begin(), children.end(), 0.0);
      for (double& share : children) share += 1e-100;
      terms.push_back({spline_distribution(pair_basis(recipe_), children), {}, total});
      return;
    }
    const double all = std::max(1.0, std::accumulate(pairs_in_term.begin(), pairs_in_term.end(), 0.0));
    for (std::size_t s = 0; s < layout_.terms; ++s)
      terms.push_back({recipe_.lags(kernel(), s), recipe_.squared_distances(kernel(), s), children[s],
                       recipe_.linear.charged(s), further_weights * pairs_in_term[s] / all, &recipe_.family(s),
                       pick(kernel(), recipe_.terms[s])});
  }

  /// Values without one term. Its events go to the backgrounds, to another term, or with those of a neighbour of the
  /// same kind to one term between the two.
  [[nodiscard]] std::vector<Vector> without_term(std::size_t term, const Vector& each) const {
    const std::vector<Vector> unit = engine_.unit_masses(values_);
    Vector rest(values_.begin(), values_.end());
    Vector lost(layout_.size());  // the term's events, and their exposure, by the level that takes them
    Vector exposures(layout_.size());
    layout_.each_pair([&](Index j, Index k, std::size_t position) {
      lost[layout_.level(k)] += values_[position + term] * unit[j][term];
      rest[position + term] = 0;
    });
    for (std::size_t k = 0; k < layout_.types(); ++k) exposures[layout_.level(k)] += exposure(k);
    std::vector<Vector> trials{rest};
    for (std::size_t a = 0; a < rest.size(); ++a) trials[0][a] += lost[a] > 0 ? lost[a] / exposures[a] : 0;
    for (std::size_t other = 0; other < layout_.terms; ++other) {
      if (other == term || !(each[1 + other] > 0)) continue;
      Vector moved = rest;
      layout_.each_pair([&](Index j, Index /*target*/, std::size_t position) {
        if (unit[j][other] > 0)
          moved[position + other] =
              values_[position + other] + values_[position + term] * unit[j][term] / unit[j][other];
      });
      trials.push_back(moved);
      if ((other + 1 != term && other != term + 1) || !exchangeable(recipe_.linear, term, other, {}, {})) continue;
      const double share = each[1 + term] / (each[1 + term] + each[1 + other]);
      for (std::size_t n = 0; n < recipe_.linear.map.triggers[other].own; ++n) {
        const std::size_t p = recipe_.terms[other][n];
        moved[layout_.first_kernel + p] =
            blend(recipe_.kernel[p], kernel()[p], kernel()[recipe_.terms[term][n]], share);
      }
      trials.push_back(std::move(moved));
    }
    return trials;
  }

  static double best_of(const TypedEngine& engine, const std::vector<Vector>& trials) {
    double best = -infinity;
    for (const Vector& trial : trials) {
      if (ranges::all_of(trial, [](double value) { return std::isfinite(value); }))
        best = std::max(best, engine.expand(trial, {}).value);
    }
    return best;
  }

  const TypedEngine& engine_;
  const TypedData& data_;
  const TypedRecipe& recipe_;
  const TypedLayout& layout_;
  Values values_;
  double log_likelihood_;
  std::optional<double> radius_;
};

}  // namespace hawkes::detail
