// The function of two events that a summation adds up, and the loop that gives its value fastest.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <optional>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/summation/detail/factor.hpp"

namespace hawkes::detail {

class FarField;
struct Executor;
struct PairKernel;
struct Points;

/// The points must outlive the result.
using FarFieldMaker = Owned<FarField> (*)(const Points& sources, const Points& targets, const PairKernel&,
                                          const Executor&);
/// Defined with far_field.hpp. A program compiles the far field only if its policies ask for it.
HAWKES_API FarFieldMaker by_far_field();

/// Which events count as sources for an event at time t.
enum class Sides { earlier, other_times, all };

/// The events whose sums are being formed, one to a lane. Spare lanes repeat the last.
struct Targets {
  alignas(64) std::array<double, lanes> t{};
  std::array<double, lanes> x{};
  std::array<double, lanes> y{};
  std::array<Index, lanes> position{};
  std::size_t count = 0;
};

/// Rows `begin` to `end` of some columns. Row j is source j for every lane or, if `diagonal`, source j + lane.
struct Sources {
  const double* t = nullptr;
  const double* x = nullptr;
  const double* y = nullptr;
  const double* mark = nullptr;
  const Index* position = nullptr;  ///< Null if rows are positions.
  std::size_t begin = 0;
  std::size_t end = 0;
  bool diagonal = false;

  [[nodiscard]] Sources rows(std::size_t from, std::size_t to, bool as_diagonal = false) const {
    return {t, x, y, mark, position, from, to, as_diagonal};
  }
};

/// Adds the kernel over the sources to one sum for each lane.
using ValueLoop = Function<void(const Targets&, const Sources&, double* sums)>;

/// g(lag) · f(distance), changed by the source's mark. Its parameters are those of `time`, those of `space`, then the
/// productivity and the spread where they are used.
struct PairKernel {
  Factor time;
  Factor space;
  Sides sides = Sides::earlier;
  bool productivity = false;
  /// For a spread: which of the spatial parameters is the length that it stretches.
  std::optional<std::size_t> spread_of = {};
  /// The marks are the logarithms of fixed weights.
  bool weighted = false;
  Function<ValueLoop(Values, InstructionSet)> value_loop = {};  ///< Ignores marks. It may be empty.
  /// Each sum is given the logarithm of one more weight for each source, which has no derivatives.
  bool tilted = false;
  FarFieldMaker far_field = nullptr;  ///< Null for a kernel that it does not suit.

  [[nodiscard]] std::size_t size() const {
    return time.size + space.size + (productivity ? 1 : 0) + (spread_of ? 1 : 0);
  }
  /// The kernel integrated over the plane. Its parameters are those of `time`, then the productivity.
  [[nodiscard]] HAWKES_API PairKernel in_time_alone() const;

  [[nodiscard]] bool marked() const { return productivity || spread_of || weighted; }
  [[nodiscard]] Values space_values(Values values) const { return values.subspan(time.size, space.size); }
  [[nodiscard]] double productivity_at(Values values) const {
    return productivity ? values[time.size + space.size] : weighted ? 1 : 0;
  }
  [[nodiscard]] double spread_at(Values values) const { return spread_of ? values.back() : 0; }
};

template <class P, bool Diagonal>
HAWKES_INLINE P load_row(const double* column, std::size_t row, std::size_t lane) {
  if constexpr (Diagonal) return P::load(column + row + lane);
  return P(column[row]);
}

/// Time and space share one exp for each pair.
template <Sides Which, bool Diagonal, std::invocable<double> G, std::copy_constructible F>
void add_values(InstructionSet instructions, const G& log_g, const F& log_f, const Targets& targets,
                const Sources& sources, double* sums) {
  vectorised(instructions, [&]<std::size_t W>() HAWKES_LOOP {
    using P = WidePack<W>;
    for (std::size_t lane = 0; lane < lanes; lane += P::size) {
      const P t = P::load(&targets.t[lane]);
      [[maybe_unused]] const P x = P::load(&targets.x[lane]);
      [[maybe_unused]] const P y = P::load(&targets.y[lane]);
      P sum(0.0);
      for (std::size_t j = sources.begin; j < sources.end; ++j) {
        P lag = t - load_row<P, Diagonal>(sources.t, j, lane);
        if constexpr (Which != Sides::earlier) lag = abs(lag);
        P exponent = log_g(lag);
        if constexpr (!std::same_as<F, NoSpace>) {
          const P dx = x - load_row<P, Diagonal>(sources.x, j, lane);
          const P dy = y - load_row<P, Diagonal>(sources.y, j, lane);
          exponent += log_f(dx * dx + dy * dy);
        }
        sum += Which == Sides::all ? exp_bounded(exponent) : if_less(0.0, lag, exp_bounded(exponent), 0.0);
      }
      sum.add_to(sums + lane);
    }
  });
}

/// Without the tracers, which only devices need.
template <Sides Which, TemporalKernel T, SpatialKernel S>
PairKernel make_pair_kernel(const T& time, const S& space) {
  PairKernel kernel{make_factor(time), make_factor(space), Which};
  kernel.value_loop = [time, space](Values values, InstructionSet instructions) -> ValueLoop {
    const auto log_f = [&] {
      if constexpr (std::same_as<S, NoSpace>) {
        return space;
      } else {
        return call<LogDensity>(space, values.data() + arity<T>);
      }
    }();
    return [instructions, log_g = call<LogDensity>(time, values.data()), log_f](const Targets& targets,
                                                                                const Sources& sources, double* sums) {
      if constexpr (Which == Sides::earlier) {
        if (sources.diagonal) return add_values<Which, true>(instructions, log_g, log_f, targets, sources, sums);
      }
      add_values<Which, false>(instructions, log_g, log_f, targets, sources, sums);
    };
  };
  return kernel;
}

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/summation/detail/pair_kernel_impl.hpp"
#endif
