// What only some models need: products, a boundary, covariates, and a trigger with several terms.
#pragma once

#include <memory>
#include <vector>

#include "hawkes/engine/detail/term.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"

namespace hawkes::detail {

class Engine;

struct ProductRules {
  /// Makes each level after the first a factor of its own, since a term has one weight.
  void (*separate_levels)(List<FactorKind>& factors);
  Law (*multiply)(List<Law> factors, const Outlook& outlook);
  /// For Term::over_time. It refers to the term's parts.
  Function<Integral(Values, int)> (*integrator)(const Term& term, const Binding& binding);
};

/// For a boundary, and for covariates of productivity.
struct SourceRules {
  std::shared_ptr<EdgeTable> (*edges)(const Boundary&, const Points&, const Executor&);
  Owned<Part> (*trigger)(const TriggerKind&, const Binding&);
  /// For KernelSumPart::mass.
  Function<Vector(Values, int)> (*mass)(const PairKernel&, const Binding&);
  SharesInside shares;
};

struct Starts {
  std::vector<Vector> promising;  ///< The best first. There is at least one.
  std::vector<Vector> others;
};

struct TermRules {
  Starts (*starts)(Engine& engine, const Parameters& given);
  /// The best log-likelihood found without one term. `masses` are the expected events of every term.
  double (*without)(const Engine& engine, Values values, std::size_t term, const Vector& masses);
  /// As a Target's.
  Positions (*reordering)(const Recipe& recipe, Values values, const std::vector<bool>& fixed);
  /// The kernels of all the terms together, in proportion to their weights.
  Distribution (*mixture)(const Recipe& recipe, Values values, bool in_space);
};

}  // namespace hawkes::detail
