// The penalised fit over many pairs. It works on those that have a weight, and screens the rest for any that should.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/given_starts.hpp"
#include "hawkes/multivariate/detail/penalty.hpp"
#include "hawkes/multivariate/detail/screening.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// Up to this many sources for each target, all the pairs cost less than choosing among them.
inline constexpr std::size_t few_sources = 24;

class ActiveSet {
 public:
  ActiveSet(SharedData data, MultivariateFitOptions options) : data_(std::move(data)), options_(std::move(options)) {
    if (!is_open(data_->recipe) || !data_->by_recursion()) allowed_ = whole_layout(data_->recipe, data_->events.names);
    always_.resize(data_->types.size());
    if (!is_worthwhile() || !(allowed_ || names_own_weight(options_.fixed))) return;
    const SharedLayout whole = allowed_ ? allowed_ : whole_layout(data_->recipe, data_->events.names);
    const FixedValues fixed(data_->recipe, *whole, options_.fixed);
    always_ = whole->columns_where([&](std::size_t a) { return fixed.has_pair(a); });
  }

  double l1 = 0;
  bool refit = false;
  bool kernel_held = false;  ///< Because estimating it with the weights predicted worse.

  [[nodiscard]] bool is_worthwhile() const {
    const std::size_t types = data_->types.size();
    const std::size_t untied =
        allowed_ ? (allowed_->border() - types * allowed_->own_background) / allowed_->terms : types * types;
    return (options_.l1 > 0 || options_.choose_l1) && !data_->recipe.flexible() && untied > few_sources * types;
  }

  /// Empty if there are too few events to hold some out.
  ///
  /// Among so many pairs, a short kernel can pick chance coincidences, and the penalised likelihood may only rise as it
  /// shrinks. So the kernel first comes from pairs that were picked on other events, and is held while the penalty is
  /// chosen. It is let go for a refit, and otherwise only if that predicts as well. Of a start, only the kernel is
  /// used.
  std::optional<TypedMaxima> run() {
    l1 = options_.l1;
    refit = options_.refit;
    const TimeSplit split(*data_);
    if (options_.choose_l1) split.require_usable("give the penalty as a number");
    if (!split.usable()) return std::nullopt;
    Vector kernel = options_.start ? ordered_values(data_->recipe.kernel, options_.start->kernel) : first_kernel(split);
    const Parameters given = holding_initial(data_->recipe, options_).fixed;
    for (std::size_t p = 0; p < kernel.size(); ++p) {
      if (const std::string& name = data_->recipe.kernel[p].name; given.contains(name)) kernel[p] = given[name];
    }
    MultivariateFitOptions rough = TimeSplit::roughly(holding(data_->recipe, options_, kernel));
    const PenaltyTrial chosen = options_.choose_l1 ? follow_path(split, rough)
                                                   : trial(split, rough, l1 * std::sqrt(TimeSplit::training_share),
                                                           unexcited(split.training, kernel));
    if (options_.choose_l1) l1 = penalty_for_whole(chosen.l1), refit = chosen.refitted;
    MultivariateFitOptions last = refit ? holding(data_->recipe, options_, kernel) : options_;
    last.l1 = l1;
    TypedPoint start = chosen.point;
    if (!refit && rough.fixed.size() > options_.fixed.size()) {
      rough.fixed = options_.fixed;
      rough.l1 = chosen.l1;
      const TypedPoint plain = unexcited(split.training, kernel);
      const double least = chosen.score - 3 - 0.02 * std::abs(chosen.score - split.score(plain.layout, plain.values));
      const TypedMaxima freed = grow(split.training, rough, start, [&](const TypedMaxima& so_far) {
        kernel_held = split.score(so_far.layout, so_far.best.values) < least;
        return !kernel_held;
      });
      kernel_held ? void(last = holding(data_->recipe, last, kernel)) : void(start = {freed.layout, freed.best.values});
    }
    // A type that first shows in the last quarter needs a background.
    const TypedPoint plain = unexcited(data_, kernel);
    const Vector levels = start.layout->taken_from(*plain.layout, plain.values);
    for (std::size_t k = 0; k < data_->types.size(); ++k) {
      const std::size_t a = start.layout->level(k);
      const std::size_t shapes = start.layout->shapes(k);
      std::copy_n(levels.data() + shapes, data_->recipe.shapes.size(), start.values.data() + shapes);
      start.values[a] = data_->recipe.shapes.empty() ? std::max(start.values[a], 0.02 * levels[a]) : levels[a] / 2;
    }
    return grow(data_, last, start);
  }

 private:
  [[nodiscard]] TypedEngine smallest_set(const SharedData& data) const {
    return {data, make_layout(data->recipe, always_, allowed_ ? allowed_->groups : std::vector<std::string>{})};
  }

  /// The backgrounds alone, with a kernel.
  [[nodiscard]] TypedPoint unexcited(const SharedData& data, Values kernel) const {
    const TypedEngine engine = smallest_set(data);
    Vector values = backgrounds_alone(engine).first;
    ranges::copy(kernel, values.data() + engine.layout().first_kernel);
    return {engine.shared_layout(), std::move(values)};
  }

  [[nodiscard]] List<List<WantedPair>> best_pairs(const SharedData& data, const TypedPoint& point,
                                                  std::size_t most) const {
    const TypedEngine engine(data, point.layout);
    return PairScreen(engine, point.values, 0, 0, Positions(data->types.size(), most)).run(allowed_);
  }

  /// Fitted with no penalty to the held-out events, on the pairs that look best on the others at any scale; and then
  /// again on those that look best at that kernel.
  [[nodiscard]] Vector first_kernel(const TimeSplit& split) const {
    const TypedRecipe& recipe = data_->recipe;
    const TypedEngine none = smallest_set(split.held_out);
    MultivariateFitOptions options = TimeSplit::roughly(holding_initial(recipe, options_));
    options.l1 = 0;
    const TypedSearch search(none, options);
    const Vector guess = search.guess(1);
    Vector kernel(guess.data() + none.layout().first_kernel, guess.data() + guess.size());
    if (!search.kernel_is_free()) return kernel;
    std::vector<Vector> kernels = recipe.linear.spatial ? pooled_kernels(*data_, options.fixed) : std::vector<Vector>{};
    const auto [shortest, longest] = lags_to_try(split.training->events, false);
    for (const double lag : recipe.linear.spatial ? Vector{} : ladder(shortest, longest, 8)) {
      for (std::size_t s = 0; s < recipe.terms.size(); ++s) kernel = with_scale(recipe, kernel, options.fixed, s, lag);
      kernels.push_back(kernel);
    }
    TypedPoint plain = unexcited(split.training, kernel);
    for (const std::size_t most : {2U, 4U}) {
      TypedLayout::Columns columns = none.layout().columns;
      for (const Vector& each : kernels) {
        if (!carry_on(options.progress, {"screening pairs", 0, 0})) return kernel;
        ranges::copy(each, plain.values.data() + plain.layout->first_kernel);
        add_pairs(best_pairs(split.training, plain, most), columns);
      }
      const TypedEngine engine = none.over(std::move(columns));
      const TypedMaxima found = climb_types(engine, options, kernel_starts(engine, options), 2);
      kernel.assign(found.best.values.data() + engine.layout().first_kernel,
                    found.best.values.data() + engine.layout().size());
      kernels = {kernel};
    }
    return kernel;
  }

  /// Returns whether there was any.
  static bool add_pairs(const List<List<WantedPair>>& wanted, TypedLayout::Columns& columns) {
    bool any = false;
    for (std::size_t k = 0; k < columns.size(); ++k) {
      for (const WantedPair& pair : wanted[k]) {
        if (ranges::count(columns[k], pair.source, &TypedLayout::Pair::source) == 0)
          columns[k].push_back({pair.source});
        any = true;
      }
    }
    return any;
  }

  /// Newton's method and screening take turns until no pair is wanted, or until `going` says to stop.
  TypedMaxima grow(const SharedData& data, const MultivariateFitOptions& options, TypedPoint point,
                   const Function<bool(const TypedMaxima&)>& going = {}) const {
    constexpr int most_rounds = 100;
    constexpr int pruning_rounds = 10;  // after these no pair leaves, so that none can come and go for ever
    Vector path;
    std::size_t evaluations = 0;
    for (int round = 0;; ++round) {
      const TypedEngine engine(data, point.layout);
      MultivariateFitOptions own = options;
      own.max_iterations -= std::min(own.max_iterations, path.empty() ? 0 : path.size() - 1);
      TypedMaxima found = climb_types(engine, own, {TypedSearch(engine, own).with_fixed(point.values)}, 0);
      path.insert(path.end(), found.path.begin() + (round > 0 ? 1 : 0), found.path.end());
      found.path = path;
      found.evaluations = evaluations += found.evaluations;
      const bool sound = found.status == FitStatus::converged || found.status == FitStatus::stalled;
      if ((going && !going(found)) || !sound) return found;
      const Vector& values = found.best.values;
      const FixedValues fixed(data->recipe, engine.layout(), options.fixed);
      TypedLayout::Columns columns = engine.layout().columns_where([&](std::size_t a) {
        return round >= pruning_rounds || fixed.has_pair(a) || engine.layout().total(values, a) > 0;
      });
      Positions most;
      for (const auto& column : columns) most.push_back(std::max<std::size_t>(4, column.size()));
      // A pair's information is rarely below a hundredth of its exposure, so one with less priority gains too little.
      const double least = std::sqrt(0.02 * options.least_gain);
      if (!add_pairs(PairScreen(engine, values, options.l1, least, most).run(allowed_), columns)) return found;
      if (round == most_rounds) return found.status = FitStatus::iteration_limit, found;
      const SharedLayout next = engine.over(std::move(columns)).shared_layout();
      point = {next, next->taken_from(engine.layout(), values)};
    }
  }

  [[nodiscard]] PenaltyTrial trial(const TimeSplit& split, MultivariateFitOptions options, double penalty,
                                   const TypedPoint& start) const {
    options.l1 = penalty;
    const TypedMaxima found = grow(split.training, options, start);
    return {penalty, {found.layout, found.best.values}, split.score(found.layout, found.best.values)};
  }

  /// Down from the penalty that leaves no pair, since small ones make large sets.
  [[nodiscard]] PenaltyTrial follow_path(const TimeSplit& split, const MultivariateFitOptions& options) const {
    Vector kernel;
    for (const Parameter& parameter : data_->recipe.kernel) kernel.push_back(options.fixed[parameter.name]);
    const TypedPoint plain = unexcited(split.training, kernel);
    double top = 1;
    for (const List<WantedPair>& list : best_pairs(split.training, plain, 4)) {
      for (const WantedPair& pair : list) top = std::max(top, pair.slope);
    }
    PenaltyTrial last = trial(split, options, top, plain);
    List<PenaltyTrial> tried{last};
    tried[0].refitted = options.refit;
    // The best scores so far, of the penalised fits and of their refits. Scores are noisy, so each of the two goes past
    // its best: by three steps, or by one that is clearly worse.
    std::array<double, 2> best{last.score, last.score};
    std::array<int, 2> worse{options.refit ? 3 : 0, 0};
    const auto note = [&](const PenaltyTrial& each) {
      const std::size_t kind = each.refitted ? 1 : 0;
      worse[kind] = each.score < best[kind] - 50 ? 3 : each.score < best[kind] - 1 ? worse[kind] + 1 : 0;
      best[kind] = std::max(best[kind], each.score);
      tried.push_back(each);
    };
    while (std::min(worse[0], worse[1]) < 3 && last.l1 > 1e-6 * top &&
           carry_on(options.progress, {"choosing the penalty", tried.size(), 0})) {
      const double before = last.score;
      // A refit's score is the more sensitive.
      last = trial(split, options, last.l1 / (worse[1] < 3 ? 1.2 : 1.5), last.point);
      if (worse[0] < 3) note(last);
      if (worse[1] < 3) {
        const TypedMaxima again = refit_firm_pairs({split.training, last.point.layout}, options, last.point.values);
        note({last.l1, last.point, split.score(again.layout, again.best.values), true});
      } else if (2 * (last.score - before) < best[1] - last.score) {
        break;  // the penalised fits will not catch up
      }
    }
    return sparsest_of_best(tried);
  }

  SharedData data_;
  MultivariateFitOptions options_;
  SharedLayout allowed_;         ///< Null where screening needs no list of all the pairs.
  TypedLayout::Columns always_;  ///< The pairs that never leave the set: those that are tied or have a fixed weight.
};

}  // namespace hawkes::detail
