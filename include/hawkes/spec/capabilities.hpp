// Which parts of a model, estimators, outputs and backends go together.
#pragma once

#include <string>
#include <vector>

#include "hawkes/spec/options.hpp"

namespace hawkes {

/// What `analyse` does when a feature is asked of a family, an estimator or a kind of kernel.
enum class Support {
  supported,
  refused,         ///< It throws InvalidInput.
  ignored,         ///< It runs without the feature, and warns `ignored-option`.
  not_applicable,  ///< No Spec can ask for the two together.
};

/// One row of the capability table.
struct Capability {
  std::string feature;
  std::string option;  ///< The option that asks for the feature, with its value if that matters: "background=map".
  std::vector<Support> support;  ///< For each of the table's columns.
};

/// The table from which `analyse` takes its refusals and its warnings about options that a family has no use for.
struct CapabilityTable {
  std::vector<std::string> columns;
  std::vector<Capability> rows;
};

/// Returns the capability table.
HAWKES_API CapabilityTable capabilities();

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/spec/detail/capabilities_impl.hpp"
#endif
