// A kernel policy compiled into loops. Everything that sums over events is written against these, once, so template
// instantiations grow with the number of policies and not with the number of their combinations.
#pragma once

#include <concepts>
#include <cstddef>
#include <type_traits>

#include "hawkes/kernels/concepts.hpp"
#include "hawkes/kernels/detail/distribution.hpp"
#include "hawkes/numeric/detail/expression.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/dispatch.hpp"
#include "hawkes/summation/detail/mixture.hpp"

namespace hawkes::detail {

using ScalarFunction = Function<double(double)>;

/// Applies a formula to `count` arguments, a multiple of `lanes`. Component c of the result goes to out + c · stride.
using Stage = Function<void(const double* in, std::size_t count, double* out, std::size_t stride)>;

/// Makes a Stage for given parameter values, with derivatives up to an order.
using StageMaker = Function<Stage(Values, int order, InstructionSet)>;

/// Calls `function` with the order as a compile-time constant.
template <std::invocable<std::integral_constant<int, 0>> F>
auto with_order(int order, const F& function) {
  if (order == 0) return function(std::integral_constant<int, 0>{});
  if (order == 1) return function(std::integral_constant<int, 1>{});
  return function(std::integral_constant<int, 2>{});
}

template <class Member, int Order, NamesParameters K>
Stage make_stage(const K& policy, Values values, InstructionSet instructions) {
  return [formula = call<Member>(policy, seed_parameters<Order>(policy, values).data()), instructions](
             const double* in, std::size_t count, double* out, std::size_t stride) {
    vectorised(instructions, [=]<std::size_t W>() HAWKES_LOOP {
      constexpr std::size_t components = JetLayout{arity<K>, Order}.components();
      const auto local = formula;  // the stores below cannot alias a copy
      std::size_t i = 0;
      // A value alone is one long chain, so two registers take turns.
      if constexpr (Order == 0 && std::same_as<Member, LogDensity>) {
        using P = Pack<W, 2>;
        for (; i + P::size <= count; i += P::size) P(local(P::load(in + i))).store(out + i);
      }
      for (; i < count; i += W) {
        const auto result = local(Pack<W>::load(in + i));
        HAWKES_UNROLL
        for (std::size_t c = 0; c < components; ++c) {
          Pack<W>(component(result, c)).store(out + c * stride + i);
        }
      }
    });
  };
}

template <class Member, NamesParameters K>
StageMaker stage_maker(const K& policy) {
  return [policy](Values values, int order, InstructionSet instructions) {
    return with_order(order, [&](auto constant) {
      return make_stage<Member, decltype(constant)::value>(policy, values, instructions);
    });
  };
}

/// The same one argument at a time, which is quick to compile, for a formula that is seldom called.
template <class Member, NamesParameters K>
StageMaker plain_stage_maker(const K& policy) {
  return [policy](Values values, int order, InstructionSet /*unused*/) {
    return with_order(order, [&](auto constant) -> Stage {
      constexpr int highest = decltype(constant)::value;
      return [formula = call<Member>(policy, seed_parameters<highest>(policy, values).data())](
                 const double* in, std::size_t count, double* out, std::size_t stride) {
        for (std::size_t i = 0; i < count; ++i) {
          const auto result = formula(in[i]);
          for (std::size_t c = 0; c < JetLayout{arity<K>, highest}.components(); ++c)
            out[c * stride + i] = component(result, c);
        }
      };
    });
  };
}

/// Records a log-density at an argument, and returns its components up to an order.
using Tracer = Function<List<Expression>(Values, int order, const Expression& argument)>;

template <Kernel K>
Tracer make_tracer(const K& kernel) {
  return [kernel](Values values, int order, const Expression& argument) {
    return with_order(order, [&](auto constant) {
      const auto result =
          call<LogDensity>(kernel, seed_parameters<decltype(constant)::value>(kernel, values).data())(argument);
      List<Expression> components(JetLayout{arity<K>, order}.components());
      for (std::size_t c = 0; c < components.size(); ++c) components[c] = component(result, c);
      return components;
    });
  };
}

/// The temporal or the spatial factor of a kernel. What the policy does not offer is empty.
struct Factor {
  std::size_t size = 0;  ///< Its number of parameters.
  StageMaker log_density;
  StageMaker cdf;
  Function<ScalarFunction(Values)> scalar_log_density;
  Function<ScalarFunction(Values)> log_tail_bound;
  Function<Mixture(Values, int order, const LagRange&)> mixture;
  Tracer trace;  ///< Only for a backend with devices.

  explicit operator bool() const { return static_cast<bool>(log_density); }
};

inline Factor make_factor(const NoSpace& /*none*/) { return {}; }

template <Kernel K>
Factor make_factor(const K& kernel) {
  Factor factor;
  factor.size = arity<K>;
  factor.log_density = stage_maker<LogDensity>(kernel);
  if constexpr (TemporalKernel<K>) {
    factor.cdf = stage_maker<Cdf>(kernel);
  } else {
    factor.cdf = plain_stage_maker<Cdf>(kernel);
  }
  factor.scalar_log_density = [kernel](Values values) -> ScalarFunction {
    return call<LogDensity>(kernel, values.data());
  };
  if constexpr (Has<K, LogTailBound>) {
    factor.log_tail_bound = [kernel](Values values) -> ScalarFunction {
      return call<LogTailBound>(kernel, values.data());
    };
  } else if constexpr (Decreasing<K>) {
    factor.log_tail_bound = factor.scalar_log_density;
  }
  if constexpr (Has<K, AsExponentials, double, LagRange>) {
    factor.mixture = [kernel](Values values, int order, const LagRange& range) {
      return with_order(order,
                        [&](auto constant) { return make_mixture<decltype(constant)::value>(kernel, values, range); });
    };
  }
  return factor;
}

}  // namespace hawkes::detail
