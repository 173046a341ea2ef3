// The conversions of docs/earthquakes.md, against the formulas that it shows.
#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>
#include <vector>

#include "support/cases.hpp"

namespace {

/// `term` takes a lag, a squared distance and a magnitude less the reference.
void check_conversion(const char* temporal, const Parameters& values, double even_rate,
                      const std::function<double(double, double, double)>& term) {
  const Events events = untidy_events(60);
  std::vector<double> expected(events.size(), even_rate);
  for (std::size_t i = 0; i < events.size(); ++i) {
    for (std::size_t j = 0; j < events.size(); ++j) {
      const double lag = events.time()[i] - events.time()[j];
      const double distance = std::hypot(events.x()[i] - events.x()[j], events.y()[i] - events.y()[j]);
      if (lag > 0) expected[i] += term(lag, distance * distance, events.marks()[j] - 2);
    }
  }
  const Likelihood likelihood(make_model({"constant", temporal, "power-law", {true, true, 2}}), events, {.area = 100});
  CHECK(worst_difference(likelihood.rates(values).intensity, expected) < 1e-9);
}

}  // namespace

TEST_CASE("the parameters of other ETAS packages convert as the page says") {
  const double mu = 1e-3, k0 = 0.004, a = 1.3, c = 0.002, omega = -0.1, tau = 700, d = 0.05, gamma = 0.9, rho = 0.55;
  const double z = std::pow(tau, -omega) * std::exp(c / tau) * math::upper_gamma(-omega, c / tau) * std::numbers::pi *
                   std::pow(d, -rho) / rho;
  const Parameters shared{
      {"background_rate", 100 * mu}, {"time_scale", c}, {"space_scale", std::sqrt(d)}, {"mark_spread", gamma}};
  check_conversion("tapered-omori",
                   shared.with({{"branching_ratio", k0 * z},
                                {"time_shape", omega},
                                {"time_taper", tau},
                                {"space_shape", rho},
                                {"mark_productivity", a - gamma * rho}}),
                   mu, [&](double u, double squared, double m) {
                     return k0 * std::exp(a * m - u / tau) * std::pow(u + c, -1 - omega) *
                            std::pow(squared + d * std::exp(gamma * m), -1 - rho);
                   });
  const double p = 1.1, q = 1.6;
  check_conversion(
      "power-law",
      shared.with({{"branching_ratio", 0.3}, {"time_shape", p - 1}, {"space_shape", q - 1}, {"mark_productivity", a}}),
      mu, [&](double t, double squared, double m) {
        const double s = d * std::exp(gamma * m);
        return 0.3 * std::exp(a * m) * (p - 1) / c * std::pow(1 + t / c, -p) * (q - 1) / (std::numbers::pi * s) *
               std::pow(1 + squared / s, -q);
      });
}
