// The built-in policies, by name.
#pragma once

#include <hawkes/core/grid.hpp>
#include <hawkes/multivariate/model.hpp>
#include <hawkes/simulate/any_model.hpp>
#include <optional>
#include <string>

namespace cli {

struct ModelChoice {
  std::string background;
  std::string temporal;
  std::string spatial;
  hawkes::Marks marks;
  std::optional<hawkes::Grid> grid;
};

hawkes::AnyModel make_model(const ModelChoice& choice);
hawkes::MultivariateModel make_multivariate_model(const std::string& temporal);

}  // namespace cli
