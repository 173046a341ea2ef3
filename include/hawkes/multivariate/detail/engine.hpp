// The log-likelihood with many types and its derivatives, one target type at a time.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/detail/time_step.hpp"
#include "hawkes/multivariate/detail/excitation.hpp"
#include "hawkes/multivariate/model.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/matrix_product.hpp"
#include "hawkes/summation/detail/window_mass.hpp"

namespace hawkes::detail {

/// One target's share of the log-likelihood, as a function of its background, its K weights and then the kernel's
/// unconstrained parameters. Targets share only the last, so the whole Hessian is an arrow of such blocks.
struct TargetShare {
  double value = 0;
  Vector gradient = {};
  Square curvature = Square();  ///< Minus the Hessian.
};

struct TypedExpansion {
  Vector values;  ///< As `flatten` orders them.
  double value = 0;
  std::vector<TargetShare> shares = {};
  Vector exposures = {};  ///< The expected events for each unit of a background, then of a weight from each source.
};

class TypedEngine {
 public:
  /// `first_is_history` and the empty list of types are as for a TypedCatalogue.
  TypedEngine(MultivariateModel model, const Events& given, const Window& window, std::vector<std::string> type_names,
              bool first_is_history, double tolerance, Executor executor)
      : model_(std::move(model)),
        given_(given),
        first_is_history_(first_is_history),
        events_(given, window, std::move(type_names), first_is_history),
        time_step_(find_time_step(events_)),
        tolerance_(tolerance),
        executor_(std::move(executor)),
        kernel_{factor_of(model_), {}},
        order_(events_.types_by_size()) {
    require_between("tolerance", tolerance, 0, 0.1);
    require_memory(64 * std::pow(static_cast<double>(types()), 2), {"the matrices for ", types(), " types"});
    sources_.resize(types());
    for (const Segment& segment : events_.segments) add_sources(segment);
    for (Points& own : sources_) {
      own.size = own.t.size();
      own.t.resize(own.size + lanes);
      own.longest_lag = events_.longest_lag;
    }
  }

  /// The same model and types on other events.
  [[nodiscard]] TypedEngine on(const Events& other, const Window& window, double tolerance) const {
    return {model_, other, window, events_.names, first_is_history_, tolerance, executor_};
  }

  /// The same on another window for each sequence.
  [[nodiscard]] TypedEngine within(const std::vector<Window>& windows, double tolerance) const {
    return given_.sequences().names.empty() ? on(given_, windows[0], tolerance)
                                            : on(given_.with_windows(windows), {}, tolerance);
  }

  [[nodiscard]] const Events& given() const { return given_; }
  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] const TimeStep& time_step() const { return time_step_; }
  [[nodiscard]] const MultivariateModel& model() const { return model_; }
  [[nodiscard]] const TypedCatalogue& events() const { return events_; }
  [[nodiscard]] const Executor& executor() const { return executor_; }
  [[nodiscard]] std::size_t types() const { return events_.types(); }
  [[nodiscard]] std::size_t column_size() const { return types() + 1; }
  [[nodiscard]] std::size_t kernel_size() const { return kernel_.time.size; }

  /// Whether the kernel has narrowed to a spike, where the likelihood has no maximum.
  [[nodiscard]] bool has_spike(Values values) const {
    if (!lag_family_of(model_).delayed) return false;
    double children = 0;
    for (std::size_t k = 0; k < types(); ++k) {
      for (std::size_t j = 0; j < types(); ++j)
        children += values[k * column_size() + 1 + j] * static_cast<double>(sources_[j].size);
    }
    return LagShape::of(lag_family_of(model_).at(values.last(kernel_size()))).is_spike(time_step_.step, children);
  }

  /// The value is -infinity if a scored event has an intensity of 0, and not a number if one overflows. With
  /// `kernel_only`, the curvature is that in the kernel's parameters alone, which takes O(N · K) and not O(N · K²).
  [[nodiscard]] TypedExpansion expand(Vector values, int order, bool kernel_only = false) const {
    const Values kernel = Values(values).last(kernel_size());
    const ExcitationPlan plan(kernel_.time, kernel, order, events_, tolerance_, executor_.instructions);
    std::vector<Vector> masses(types());
    executor_.for_each(types(), [&](std::size_t j) {
      masses[j] = WindowMass(kernel_, sources_[j], kernel, order, {1, nullptr, executor_.instructions}).total();
    });
    TypedExpansion result{{}, 0, std::vector<TargetShare>(types()), {events_.duration}};
    for (const Vector& mass : masses) result.exposures.push_back(mass[0]);
    executor_.for_each(types(), [&](std::size_t task) {
      const std::size_t k = order_[task];
      result.shares[k] = share_of(plan, masses, events_.members[k],
                                  Values(values).subspan(k * column_size(), column_size()), kernel_only);
    });
    for (const TargetShare& share : result.shares) result.value += share.value;
    result.values = std::move(values);
    return result;
  }

 private:
  void add_sources(const Segment& segment) {
    std::vector<Index> present;
    for (std::size_t i = segment.begin; i < segment.end; ++i) {
      Points& own = sources_[events_.type[i]];
      if (own.segments.empty() || own.segments.back().end > 0) {  // an end of 0 marks the open segment
        own.segments.push_back({own.t.size(), own.t.size(), 0, segment.start_time, segment.end_time});
        present.push_back(events_.type[i]);
      }
      own.t.push_back(events_.t[i]);
      if (i < segment.scored) own.segments.back().scored = own.t.size();
    }
    for (const Index j : present) sources_[j].segments.back().end = sources_[j].t.size();
  }

  /// With z the gradient of λ divided by λ, the gradient of Σ log λ is Σ z and its curvature is Σ z zᵀ - Σ ∇²λ / λ.
  [[nodiscard]] TargetShare share_of(const ExcitationPlan& plan, const std::vector<Vector>& masses,
                                     std::span<const Index> targets, Values column, bool kernel_only) const {
    constexpr std::size_t batch = 64;
    const JetLayout layout = plan.layout;
    const std::size_t width = padded(types());
    const std::size_t first = kernel_only ? column_size() : 0;
    const std::size_t size = column_size() + kernel_size() - first;
    const std::size_t stride = padded(size);
    Excitation excitation(plan, events_, column);
    Buffer weights(width, 0.0);
    std::copy(column.begin() + 1, column.end(), weights.data());
    Buffer linear(layout.components() * width, 0.0);  // Σ over events of each sum, divided by λ
    Buffer rows(layout.order >= 2 ? batch * stride + lanes : 0, 0.0);
    Buffer products(layout.order >= 2 ? size * stride : 0, 0.0);
    CompensatedSum logs;
    double inverses = 0;
    for (std::size_t n = 0; n < targets.size(); ++n) {
      excitation.move_to(targets[n]);
      const auto weighted = [&](std::size_t c) { return dot({weights.data(), types()}, {excitation[c], types()}); };
      const double rate = column[0] + weighted(0);
      if (!(rate >= std::numeric_limits<double>::min() && rate < largest_intensity))
        return {rate < 1 ? -infinity : std::numeric_limits<double>::quiet_NaN()};
      logs += std::log(rate);
      if (layout.order == 0) continue;
      const double inverse = 1 / rate;
      inverses += inverse;
      vectorised(executor_.instructions, [&]<std::size_t W>() HAWKES_LOOP {
        for (std::size_t j = 0; j < linear.size(); j += W)
          Pack<W>::load(excitation[0] + j).add_times_to(inverse, &linear[j]);
      });
      if (layout.order == 1) continue;
      double* row = &rows[n % batch * stride];
      if (!kernel_only) {
        *row++ = inverse;
        for (std::size_t j = 0; j < types(); ++j) *row++ = inverse * excitation[0][j];
      }
      for (std::size_t p = 0; p < kernel_size(); ++p) row[p] = inverse * weighted(JetLayout::first(p));
      if (n % batch + 1 == batch || n + 1 == targets.size()) {
        add_product(executor_.instructions, {size, n % batch + 1, stride, true}, {rows.data(), 1, stride}, rows.data(),
                    products.data());
      }
    }

    TargetShare share{logs.value() - column[0] * events_.duration};
    for (std::size_t j = 0; j < types(); ++j) share.value -= weights[j] * masses[j][0];
    if (layout.order == 0) return share;
    const auto net = [&](std::size_t c, std::size_t j) { return linear[c * width + j] - masses[j][c]; };
    const auto total = [&](std::size_t c) {
      double sum = 0;
      for (std::size_t j = 0; j < types(); ++j) sum += weights[j] * net(c, j);
      return sum;
    };
    share.gradient = {inverses - events_.duration};
    for (std::size_t j = 0; j < types(); ++j) share.gradient.push_back(net(0, j));
    for (std::size_t p = 0; p < kernel_size(); ++p) share.gradient.push_back(total(JetLayout::first(p)));
    if (layout.order == 1) return share;
    share.curvature = Square(size);
    const std::size_t kernel_row = size - kernel_size();
    for (std::size_t a = 0; a < size; ++a) {
      for (std::size_t b = 0; b <= a; ++b) {
        double entry = products[a * stride + b];
        if (b >= kernel_row) entry -= total(layout.second(a - kernel_row, b - kernel_row));
        if (a >= kernel_row && b > 0 && b < kernel_row) entry -= net(JetLayout::first(a - kernel_row), b - 1);
        share.curvature(a, b) = share.curvature(b, a) = entry;
      }
    }
    return share;
  }

  MultivariateModel model_;
  Events given_;
  bool first_is_history_;
  TypedCatalogue events_;
  TimeStep time_step_;
  double tolerance_;
  Executor executor_;
  PairKernel kernel_;
  std::vector<Index> order_;
  std::vector<Points> sources_;  ///< The events of each type, for the integral.
};

}  // namespace hawkes::detail
