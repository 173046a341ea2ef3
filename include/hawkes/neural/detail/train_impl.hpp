// The definitions behind neural/train.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/recording.hpp"
#include "hawkes/neural/detail/backpropagation.hpp"
#include "hawkes/neural/detail/neural_process.hpp"
#include "hawkes/neural/train.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

struct TrainingSplit {
  TypedCatalogue training;
  TypedCatalogue validation;
  std::vector<Warning> warnings;
};

inline TrainingSplit split_for_training(const Events& events, const NeuralOptions& options) {
  std::vector<std::string> names = options.start ? options.start->types() : options.types;
  if (names.empty() && options.validation) {
    names = events.types().names;
    const std::set<std::string> known(names.begin(), names.end());
    for (const std::string& name : options.validation->types().names) {
      if (!known.contains(name)) names.push_back(name);
    }
  }
  TypedCatalogue all(events, options.window, names, true);
  names = all.names;
  std::vector<Warning> warnings = review_window(all);
  warn_if_stepped(warnings, events, find_time_step(all));
  if (options.validation) return {std::move(all), {*options.validation, {}, names, true}, warnings};
  if (all.segments.size() < 10) {
    std::vector<double> times = sorted({all.t.data(), all.size});
    const double cut = quantile(std::span(times).last(std::max<std::size_t>(1, all.scored)), 0.9);
    if (!(cut > all.earliest_start() && cut < times.back()))
      fail({"there are too few different times among ", all.size,
            " events to keep a tenth for validation; give more, or validation events"});
    return {{events, {options.window.start, cut}, names, true},
            {events, {std::nextafter(cut, infinity), options.window.end}, names, true},
            warnings};
  }
  std::array<std::vector<std::size_t>, 2> positions;
  for (std::size_t i = 0; i < events.size(); ++i) positions[events.sequences().codes[i] % 10 == 9 ? 1 : 0].push_back(i);
  return {{events.select(positions[0]), options.window, names, true},
          {events.select(positions[1]), options.window, names, true},
          warnings};
}

/// Time is counted in mean gaps, and each type starts near its own mean rate.
inline NeuralModel first_model(const TypedCatalogue& events, const NeuralOptions& options) {
  if (events.scored == 0) fail({"there is nothing to train on: no sequence has an event after its first"});
  if (options.start) return *options.start;
  NeuralModel model(events.names, options.hidden, events.duration / static_cast<double>(events.scored), options.seed);
  for (std::size_t k = 0; k < events.types(); ++k) {
    const double share =
        static_cast<double>(events.members[k].size() + 1) / static_cast<double>(events.scored + events.types());
    values_of(model)[layout_of(model).output_bias + k] = std::log(std::expm1(share));
  }
  return model;
}

class Trainer {
 public:
  Trainer(const Events& events, const NeuralOptions& options, Stepper step, Executor executor)
      : options_(checked(options)),
        step_(std::move(step)),
        executor_(std::move(executor)),
        split_(split_for_training(events, options)),
        model_(first_model(split_.training, options)),
        average_(model_),
        data_(split_.training, model_.time_scale(), options.truncation),
        fit_{model_},
        random_(options.seed) {
    if (split_.validation.scored == 0)
      fail({"there is nothing to validate on: give more events, or validation events"});
  }

  NeuralFit run() {
    fit_.validation_score = validate();
    fit_.warnings = split_.warnings;
    try {
      run_epochs();
    } catch (const Cancelled&) {
      fit_.status = FitStatus::cancelled;
    }
    if (fit_.status == FitStatus::cancelled)
      warn(fit_.warnings, "cancelled", {"training was cancelled after ", fit_.epochs.size(), " epochs"});
    if (fit_.status == FitStatus::iteration_limit)
      warn(
          fit_.warnings, "not-converged",
          {"training reached its limit of ", options_.epochs, " epochs, and the validation score may still be rising"});
    return std::move(fit_);
  }

 private:
  /// Pieces in one task. It does not depend on the threads, so neither do the weights.
  static constexpr std::size_t shard = 8;

  static const NeuralOptions& checked(const NeuralOptions& options) {
    require_between("patience", static_cast<double>(options.patience), 1, 1e9);
    require_between("batch", static_cast<double>(options.batch), 1, 4096);
    require_between("truncation", static_cast<double>(options.truncation), 1, 1e6);
    require_between("samples", static_cast<double>(options.samples), 1, 1000);
    require_positive("clip", options.clip);
    return options;
  }

  void run_epochs() {
    while (fit_.epochs.size() < options_.epochs && !fit_.converged() && run_epoch()) {
      Epoch& epoch = fit_.epochs.back();
      epoch.validation_score = validate();
      if (epoch.validation_score > fit_.validation_score + 1e-4) {
        fit_.model = average_;
        fit_.validation_score = epoch.validation_score;
        fit_.best_epoch = fit_.epochs.size();
      }
      const std::size_t waited = fit_.epochs.size() - fit_.best_epoch;
      if (waited > 0 && waited % ((options_.patience + 2) / 3) == 0) factor_ /= 2;
      if (waited >= options_.patience) fit_.status = FitStatus::converged;
    }
  }

  [[noreturn]] void diverge(const char* what, double value) const {
    throw Divergence(concat({"training diverged after ", fit_.epochs.size(), " epochs: ", what, " is ", value,
                             "; lower the learning rate"}),
                     fit_);
  }

  [[nodiscard]] double validate() const {
    const double score = score_sequences(average_, split_.validation, 1e-4, executor_).per_event();
    if (!std::isfinite(score)) diverge("the validation score", score);
    return score;
  }

  /// Returns false if it is cancelled.
  bool run_epoch() {
    const auto start = std::chrono::steady_clock::now();
    List<const SequencePiece*> order;
    for (const SequencePiece& piece : data_.pieces) order.push_back(&piece);
    for (std::size_t k = order.size(); k > 1; --k) std::swap(order[k - 1], order[random_.index(k)]);
    const std::string stage = concat({"epoch ", fit_.epochs.size() + 1});
    double total = 0;
    for (std::size_t done = 0; done < order.size(); done += options_.batch) {
      if (!carry_on(options_.progress, {stage, done, order.size()})) {
        fit_.status = FitStatus::cancelled;
        return false;
      }
      total += run_batch(std::span(order).subspan(done, std::min(options_.batch, order.size() - done)));
    }
    fit_.epochs.push_back({total / static_cast<double>(split_.training.scored) - std::log(model_.time_scale()), 0,
                           std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()});
    return true;
  }

  double run_batch(std::span<const SequencePiece*> pieces) {
    std::sort(pieces.begin(), pieces.end(), [](const SequencePiece* a, const SequencePiece* b) {
      return std::pair(b->length, a->begin) < std::pair(a->length, b->begin);
    });
    const std::size_t count = (pieces.size() + shard - 1) / shard;
    shards_.resize(std::max(shards_.size(), count));
    const Lstm lstm(model_, executor_.instructions);
    const Transposes transposes(lstm);
    const std::uint64_t seed = random_();
    executor_.for_ranges(pieces.size(), shard, [&](std::size_t begin, std::size_t end) {
      shards_[begin / shard].run(lstm, transposes, data_, split_.training.type, pieces.subspan(begin, end - begin),
                                 options_.samples, Random(seed, begin));
    });
    double value = 0;
    double arrivals = 0;
    for (std::size_t s = 0; s < count; ++s) {
      value += shards_[s].value;
      arrivals += shards_[s].arrivals;
    }
    for (std::size_t p = 0; p < pieces.size(); ++p) {
      if (pieces[p]->continued)
        data_.pieces[static_cast<std::size_t>(pieces[p] - data_.pieces.data()) + 1].state =
            shards_[p / shard].final_states[p % shard];
    }
    Vector& gradient = shards_[0].gradient;
    executor_.for_ranges(gradient.size(), 65536,
                         [&, inverse = 1 / std::max(1.0, arrivals)](std::size_t begin, std::size_t end) {
                           for (std::size_t k = begin; k < end; ++k) {
                             for (std::size_t s = 1; s < count; ++s) gradient[k] += shards_[s].gradient[k];
                             gradient[k] *= inverse;
                           }
                         });
    const double norm = clip_gradient(gradient, options_.clip);
    if (!std::isfinite(value)) diverge("the log-likelihood", value);
    if (!std::isfinite(norm)) diverge("the length of the gradient", norm);
    Vector& values = values_of(model_);
    step_(values, gradient, factor_);
    // What is validated and returned is a running mean of the weights, in which the noise of the steps cancels.
    const double share = std::max(0.02, 9 / (10 + static_cast<double>(steps_++)));
    Vector& average = values_of(average_);
    for (std::size_t k = 0; k < values.size(); ++k) average[k] += share * (values[k] - average[k]);
    return value;
  }

  const NeuralOptions& options_;
  Stepper step_;
  Executor executor_;
  TrainingSplit split_;
  NeuralModel model_;
  NeuralModel average_;
  TrainingSet data_;
  NeuralFit fit_;
  Random random_;
  List<Backpropagation> shards_;
  double factor_ = 1;
  std::size_t steps_ = 0;
};

HAWKES_API NeuralFit run_training(const Events& events, const NeuralOptions& options, const Stepper& step,
                                  const Executor& executor) {
  return Trainer(events, options, step, on_threads(executor, "the neural model")).run();
}

}  // namespace hawkes::detail
