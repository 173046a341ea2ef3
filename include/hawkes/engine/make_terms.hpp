// Turns policies into terms over a catalogue.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "hawkes/engine/term.hpp"
#include "hawkes/summation/window_mass.hpp"

namespace hawkes::detail {

struct TermContext {
  std::shared_ptr<const Catalogue> catalogue;
  SumSettings settings;
  std::function<double()> area;
};

/// Fills in a term's rates and mass. Its weights and shape are set already.
using TermMaker = std::function<void(const TermContext&, Term&)>;

inline void use_kernel_sum(const std::shared_ptr<KernelSum>& sum, const Executor& executor, double mass_scale,
                           Term& term) {
  term.rates = [sum](Values values, const Request& request, double floor, JetArrays& out) {
    return sum->sum(values, request, floor, out);
  };
  term.mass = [sum, executor, mass_scale](Values values, int order) {
    std::vector<double> mass = WindowMass(sum->kernel(), sum->points(), values, order, executor).total();
    for (double& component : mass) component *= mass_scale;
    return mass;
  };
}

inline TermMaker trigger_maker(PairKernel kernel, KernelSum::LinearMethod linear) {
  return [kernel = std::move(kernel), linear](const TermContext& context, Term& term) {
    use_kernel_sum(std::make_shared<KernelSum>(context.catalogue, kernel, linear, context.settings),
                   context.settings.executor, 1, term);
  };
}

/// One point for each distinct time, with the number of events at it.
inline Points merge_ties(const Points& events, std::vector<double>& counts) {
  Points merged;
  for (const Segment& segment : events.segments) {
    Segment own{merged.t.size(), merged.t.size(), 0, segment.start_time, segment.end_time};
    for (std::size_t i = segment.begin; i < segment.end; ++i) {
      if (i == segment.begin || events.t[i] > events.t[i - 1]) {
        merged.t.push_back(events.t[i]);
        counts.push_back(0);
      }
      ++counts.back();
      if (i < segment.scored) own.scored = merged.t.size();
    }
    own.end = merged.t.size();
    merged.segments.push_back(own);
  }
  merged.size = merged.t.size();
  for (const double count : counts) merged.mark.push_back(count > 1 ? std::log(count) : 0);
  for (std::vector<double>* column : {&merged.t, &merged.mark, &counts}) column->resize(merged.size + lanes);
  merged.measure_lags();
  return merged;
}

/// The mirrored kernel is half the one-sided density.
inline void make_smoother(PairKernel kernel, KernelSum::LinearMethod linear, const TermContext& context, Term& term) {
  const Executor& executor = context.settings.executor;
  term.scale = kernel.space ? 0.5 : 0.5 / context.area();
  std::vector<double> counts;
  const auto merged = std::make_shared<const Points>(kernel.space ? Points{} : merge_ties(*context.catalogue, counts));
  if (kernel.space || merged->size == context.catalogue->size) {
    return use_kernel_sum(std::make_shared<KernelSum>(context.catalogue, std::move(kernel), linear, context.settings),
                          executor, 0.5, term);
  }
  kernel.weighted = true;
  const auto sum = std::make_shared<KernelSum>(merged, std::move(kernel), linear, context.settings, counts);
  use_kernel_sum(sum, executor, 0.5, term);
  term.rates = [sum, counts, size = context.catalogue->size](Values values, const Request& request, double floor,
                                                             JetArrays& out) {
    JetArrays distinct;
    SumReport report = sum->sum(values, request, floor, distinct);
    out.reset(distinct.layout(), size);
    for (std::size_t c = 0; c < distinct.layout().components(); ++c) {
      double* to = out[c];
      for (std::size_t k = 0; k < sum->points().size; ++k)
        to = std::fill_n(to, static_cast<std::size_t>(counts[k]), distinct[c][k]);
    }
    return report;
  };
}

inline void make_flat(const TermContext& context, double area, Term& term) {
  term.scale = 1 / area;
  term.mass = [duration = context.catalogue->duration](Values /*values*/, int /*order*/) {
    return std::vector{duration};
  };
}

inline void make_formula(const StageMaker& rate, const StageMaker& cumulative, const TermContext& context, Term& term) {
  term.scale = 1 / context.area();
  const Catalogue& catalogue = *context.catalogue;
  // History is not scored; it is given the rate at the window's start.
  std::vector<double> elapsed(padded(catalogue.size));
  std::vector<double> durations;
  for (const Segment& segment : catalogue.segments) {
    for (std::size_t i = segment.scored; i < segment.end; ++i) elapsed[i] = catalogue.t[i] - segment.start_time;
    if (segment.end_time > segment.start_time) durations.push_back(segment.end_time - segment.start_time);
  }
  const std::size_t windows = durations.size();
  durations.resize(padded(windows), durations.back());

  const Executor executor = context.settings.executor;
  term.rates = [rate, elapsed, executor, size = catalogue.size](Values values, const Request& request, double /*floor*/,
                                                                JetArrays& out) {
    out.reset({values.size(), request.order}, size);
    const Stage stage = rate(values, request.order, executor.instructions);
    executor.for_ranges(elapsed.size(), 4096, [&](std::size_t begin, std::size_t end) {
      stage(&elapsed[begin], end - begin, out[0] + begin, out.stride());
    });
    return SumReport{{{"formula", size}}, false};
  };
  term.mass = [cumulative, durations, windows, executor](Values values, int order) {
    std::vector<double> mass(JetLayout{values.size(), order}.components());
    Buffer each(mass.size() * durations.size());
    cumulative(values, order, executor.instructions)(durations.data(), durations.size(), each.data(), durations.size());
    for (std::size_t c = 0; c < mass.size(); ++c) {
      for (std::size_t k = 0; k < windows; ++k) mass[c] += each[c * durations.size() + k];
    }
    return mass;
  };
}

template <bool Traced, Background B>
TermMaker background_maker(const B& background) {
  if constexpr (std::same_as<B, ConstantBackground>) {
    return [](const TermContext& context, Term& term) { make_flat(context, context.area(), term); };
  } else if constexpr (SmootherBackground<B>) {
    constexpr Sides sides = NeedsPlaces<B> ? Sides::all : Sides::other_times;
    return [kernel = make_pair_kernel<sides, Traced>(background.time, background.space)](const TermContext& context,
                                                                                         Term& term) {
      make_smoother(kernel, KernelSum::linear_method<sides, decltype(B::time), decltype(B::space)>(), context, term);
    };
  } else if constexpr (CellBackground<B>) {
    return [background](const TermContext& context, Term& term) {
      make_flat(context, background.cell(0).area(), term);
      for (std::size_t k = 0; k < background.cells(); ++k) {
        const double area = background.cell(k).area();
        if (!(area > 0 && std::isfinite(area))) fail({"cell ", k, " of the background has an area of ", area});
        term.cell_scales.push_back(1 / area);
      }
      const Catalogue& catalogue = *context.catalogue;
      term.cell.resize(catalogue.size + lanes);
      for (std::size_t i = 0; i < catalogue.size; ++i) {
        term.cell[i] =
            static_cast<Index>(std::min(background.cell_of(catalogue.x[i], catalogue.y[i]), background.cells()));
        if (term.cell[i] == background.cells()) {
          fail({"the event at position ", catalogue.origin[i], ", at (", catalogue.x[i], ", ", catalogue.y[i],
                "), is outside the background's grid"});
        }
      }
    };
  } else {
    return [rate = stage_maker<Rate>(background), cumulative = stage_maker<Cumulative>(background)](
               const TermContext& context, Term& term) { make_formula(rate, cumulative, context, term); };
  }
}

}  // namespace hawkes::detail
