#include <concepts>
#include <string>

#include "models.hpp"

#include <hawkes/kernels/decaying_background.hpp>
#include <hawkes/kernels/exponential.hpp>
#include <hawkes/kernels/grid_background.hpp>
#include <hawkes/kernels/power_law.hpp>
#include <hawkes/kernels/smooth_background.hpp>
#include <hawkes/kernels/spatial_power_law.hpp>
#include <hawkes/kernels/weibull.hpp>

namespace cli {
namespace {

using namespace hawkes;

template <TemporalKernel T, SpatialKernel S>
AnyModel with_background(const ModelChoice& choice, T temporal, S spatial) {
  const auto model = [&](const auto& background) {
    return AnyModel(Model{background, temporal, spatial, choice.marks});
  };
  if (choice.background == ConstantBackground::name) return model(ConstantBackground{});
  if (choice.background == DecayingBackground::name) return model(DecayingBackground{});
  if (choice.background == SmoothTimeBackground::name) return model(SmoothTimeBackground{});
  if constexpr (!std::same_as<S, NoSpace>) {
    if (choice.background == SmoothSpaceTimeBackground::name) return model(SmoothSpaceTimeBackground{});
    if (choice.background == GridBackground::name && choice.grid) return model(GridBackground(*choice.grid));
  }
  throw InvalidInput("the background '" + choice.background + "' is unknown, or needs places and a spatial kernel");
}

template <TemporalKernel T>
AnyModel with_spatial(const ModelChoice& choice, T temporal) {
  if (choice.spatial == NoSpace::name) return with_background(choice, temporal, NoSpace{});
  if (choice.spatial == Gaussian::name) return with_background(choice, temporal, Gaussian{});
  if (choice.spatial == SpatialPowerLaw::name) return with_background(choice, temporal, SpatialPowerLaw{});
  throw InvalidInput("unknown spatial kernel '" + choice.spatial + "'; the choices are gaussian, power-law and none");
}

template <std::invocable<Exponential> Make>
auto with_temporal(const std::string& name, const Make& make) {
  if (name == Exponential::name) return make(Exponential{});
  if (name == PowerLaw::name) return make(PowerLaw{});
  if (name == Weibull::name) return make(Weibull{});
  throw InvalidInput("unknown temporal kernel '" + name + "'; the choices are exponential, power-law and weibull");
}

}  // namespace

AnyModel make_model(const ModelChoice& choice) {
  return with_temporal(choice.temporal, [&](const auto& temporal) { return with_spatial(choice, temporal); });
}

MultivariateModel make_multivariate_model(const std::string& temporal) {
  return with_temporal(temporal, [](const auto& kernel) { return MultivariateModel(kernel); });
}

}  // namespace cli
