// Chooses the L1 penalty of a fit with many types on held-out time.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/maxima.hpp"

namespace hawkes::detail {

/// Fits the first three quarters of each window and scores the rest, over penalties a factor of two apart.
class PenaltySearch {
 public:
  PenaltySearch(const TypedEngine& whole, MultivariateFitOptions options)
      : options_(std::move(options)), training_(part(whole, true)), held_out_(part(whole, false)) {
    if (training_.events().scored == 0 || held_out_.events().scored == 0) {
      fail({"a penalty is chosen on the last quarter of the window, which has ", held_out_.events().scored,
            " events to the rest's ", training_.events().scored, "; give the penalty as a number"});
    }
    // The penalty's bias falls on every weight alike, so the scores need no more than this.
    options_.least_gain = std::max(options_.least_gain, 1e-2);
    options_.max_iterations = std::min<std::size_t>(options_.max_iterations, 50);
  }

  /// For the whole of the events. Noise in the gradient, which the penalty must outweigh, grows as the root of the
  /// time.
  double run() {
    // That noise is about the root of one type's count.
    const TypedCatalogue& events = training_.events();
    const Fitted middle = fit(std::sqrt(static_cast<double>(events.scored) / static_cast<double>(events.types())), {});
    std::vector<Fitted> tried{middle};
    for (const double factor : {2.0, 0.5}) {
      Fitted last = middle;
      double best = middle.score;
      // The scores are noisy, so each walk goes two steps past its best.
      for (int step = 0, worse = 0; step < 8 && worse < 2 && !cancelled_ && (factor < 1 || last.has_weights); ++step) {
        last = tried.emplace_back(fit(factor * last.l1, last.has_weights ? last.values : Vector{}));
        worse = last.score < best - 1e-2 ? worse + 1 : 0;
        best = std::max(best, last.score);
      }
    }
    // Scores within a nat of the best cannot be told apart, and the largest such penalty gives the fewest false edges.
    double best = impossible;
    for (const Fitted& each : tried) best = std::max(best, each.score);
    double l1 = 0;
    for (const Fitted& each : tried) l1 = each.score >= best - 1 ? std::max(l1, each.l1) : l1;
    return l1 / std::sqrt(training_share);
  }

 private:
  static constexpr double training_share = 0.75;

  struct Fitted {
    double l1;
    Vector values;
    double score;
    bool has_weights;
  };

  static TypedEngine part(const TypedEngine& whole, bool first) {
    std::vector<Window> windows;
    for (const Segment& segment : whole.events().segments) {
      const double cut = segment.start_time + training_share * (segment.end_time - segment.start_time);
      windows.push_back(first ? Window{segment.start_time, cut}
                              : Window{std::min(std::nextafter(cut, infinity), segment.end_time), segment.end_time});
    }
    return whole.within(windows, whole.tolerance());
  }

  /// From `start`, or with none from a search over the kernel.
  Fitted fit(double l1, const Vector& start) {
    options_.l1 = l1;
    const TypedMaxima found = climb_types(
        training_, options_, start.empty() ? kernel_starts(training_, options_) : std::vector<Vector>{start},
        start.empty() ? 2 : 0);
    cancelled_ = found.status == FitStatus::cancelled;
    Fitted result{l1, found.best.values, 0, false};
    Vector scored = result.values;
    for (std::size_t a = 0; a + training_.kernel_size() < scored.size(); ++a) {
      // A type that was too rare to show in the training time must still be possible.
      if (a % training_.column_size() == 0) scored[a] = std::max(scored[a], 0.1 / training_.events().duration);
      result.has_weights = result.has_weights || (a % training_.column_size() != 0 && scored[a] > 0);
    }
    const double score = held_out_.expand(std::move(scored), 0).value;
    result.score = std::isfinite(score) ? score : impossible;
    return result;
  }

  MultivariateFitOptions options_;
  TypedEngine training_;
  TypedEngine held_out_;
  bool cancelled_ = false;
};

}  // namespace hawkes::detail
