// A model's cycles, trend and periods in the likelihood.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/detail/calendar.hpp"
#include "hawkes/engine/detail/parts/log_linear.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/time/detail/time_step.hpp"

namespace hawkes::detail {

class CalendarPart final : public LogLinearPart {
 public:
  CalendarPart(std::shared_ptr<const Calendar> calendar, std::shared_ptr<const Points> targets,
               const Executor& executor)
      : LogLinearPart({targets->size, calendar->parameters.size(), executor,
                       [&](std::size_t i, double* out) { return calendar->basis(targets->t[i], out); }},
                      targets->size, executor.instructions),
        calendar_(std::move(calendar)),
        events_(std::move(targets)),
        executor_(executor) {}

  [[nodiscard]] Owned<Part> at(const std::shared_ptr<const Points>& times) override {
    auto part = make_owned<CalendarPart>(calendar_, times, executor_);
    part->parameters = parameters;
    return part;
  }

  [[nodiscard]] Vector cuts() const override { return calendar_->cuts(); }

  void review(std::vector<Warning>& warnings) const override {
    double start = infinity;
    double end = -infinity;
    for (const Segment& segment : events_->segments)
      start = std::min(start, segment.start_time), end = std::max(end, segment.end_time);
    for (const Cycle& cycle : calendar_->cycles()) {
      const double turns = (end - start) / cycle.period;
      if (turns >= (calendar_->has_trend() ? 1.9 : 0.95)) continue;
      warn(warnings, "short-windows",
           {"the window covers ", format_number(turns, 2), " turns of the cycle of ", format_number(cycle.period, 6),
            turns < 0.95 ? ", so the rest of it is a guess" : ", too few to tell it from the trend",
            ", and a forecast may be far off"});
    }
  }

  void check_estimable(const Events& events, std::span<const Parameter> all, const Parameters& fixed) const override {
    const double step = events.precision().time > 0 ? 0 : find_time_step(*events_).step;
    std::vector<std::pair<double, std::string_view>> waves;  // the period of each that is free, and its name
    const std::size_t* position = parameters.data();
    for (const Cycle& cycle : calendar_->cycles()) {
      for (std::size_t k = 1; k <= cycle.harmonics; ++k, position += 2) {
        const std::string& name = all[position[0]].name;
        if (fixed.contains(name) && fixed.contains(all[position[1]].name)) continue;
        // A faster wave could put the whole background on the steps.
        if (step > 0 && static_cast<double>(k) > cycle.most_for_step(step))
          fail({"times in steps of ", format_number(step, 6), " can tell ", k - 1, " harmonics of a cycle of ",
                format_number(cycle.period, 6), " apart, but it has ", cycle.harmonics});
        const double period = cycle.period / static_cast<double>(k);
        for (const auto& [other, other_name] : waves) {
          if (std::abs(other / period - 1) < 1e-9)
            fail({other_name, " and ", name, " are the same wave, of period ", format_number(period, 6),
                  "; give the longer cycle fewer harmonics, or leave out the shorter"});
        }
        waves.emplace_back(period, name);
      }
    }
  }

 private:
  /// The entries of a rule's design, which then takes 800 MB.
  static constexpr double most_entries = 1e8;

  /// A time without a cut, and the number of windows that cover it.
  struct Stretch {
    double from;
    double to;
    double windows;
  };

  struct Rule {
    double width;
    Design nodes;  ///< Their offsets hold their weights.
  };

  /// If the calendar repeats, all the windows are folded onto one repeat.
  void list_stretches() {
    std::vector<std::pair<double, double>> changes;  // in the number of windows
    const auto cover = [&](double from, double to, double count) {
      changes.emplace_back(from, count), changes.emplace_back(to, -count);
    };
    const double repeat = calendar_->repeat();
    for (const Segment& segment : events_->segments) {
      if (!(segment.end_time > segment.start_time)) continue;
      if (repeat == 0 || segment.end_time - segment.start_time < repeat) {
        cover(segment.start_time, segment.end_time, 1);
        continue;
      }
      const double first = std::floor(segment.start_time / repeat);
      const double last = std::floor(segment.end_time / repeat);
      cover(0, repeat, last - first);
      cover(0, segment.start_time - first * repeat, -1);
      cover(0, segment.end_time - last * repeat, 1);
    }
    for (const double cut : calendar_->cuts()) changes.emplace_back(cut, 0);
    std::sort(changes.begin(), changes.end());
    double windows = 0;
    for (std::size_t k = 0; k + 1 < changes.size(); ++k) {
      if ((windows += changes[k].second) > 0 && changes[k + 1].first > changes[k].first) {
        stretches_.push_back({changes[k].first, changes[k + 1].first, windows});
        longest_ = std::max(longest_, changes[k + 1].first - changes[k].first);
      }
    }
  }

  [[nodiscard]] Design nodes_for(double width) const {
    const GaussRule& rule = calendar_->panel_rule();
    const std::size_t size = calendar_->parameters.size();
    List<Stretch> panels;
    for (const Stretch& stretch : stretches_) {
      const double room =
          most_entries / static_cast<double>(rule.size * (size + 1)) - static_cast<double>(panels.size());
      const Vector edges = Calendar::panel_edges(stretch.from, stretch.to, width, room);
      for (std::size_t k = 1; k < edges.size(); ++k) panels.push_back({edges[k - 1], edges[k], stretch.windows});
    }
    return {panels.size() * rule.size, size, executor_, [&](std::size_t i, double* out) {
              const auto [from, to, windows] = panels[i / rule.size];
              return calendar_->basis(from + (to - from) * rule.node[i % rule.size], out) +
                     std::log(windows * (to - from) * rule.weight[i % rule.size]);
            }};
  }

  Vector integrate(Values own, int order) override {
    if (stretches_.empty()) list_stretches();
    const double width = calendar_->panel_width(own, longest_);
    bool hit = false;
    auto& rule = rules_.find([&](const Rule& known) { return known.width == width; }, hit);
    if (!hit) {
      rule.reset();
      rule.reset(new Rule{width, nodes_for(width)});  // an aggregate
    }
    return rule->nodes.total(own, order);
  }

  std::shared_ptr<const Calendar> calendar_;
  std::shared_ptr<const Points> events_;
  Executor executor_;
  List<Stretch> stretches_;
  double longest_ = 0;
  Recent<Rule, 2> rules_;
};

}  // namespace hawkes::detail
