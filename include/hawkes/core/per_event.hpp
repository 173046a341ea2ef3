// Results for each event, in the user's order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace hawkes {

/// One entry for each event up to the window's end, history included.
struct EventRates {
  std::vector<std::size_t> event;  ///< Its position among the events as they were given.
  std::vector<double> intensity;
  std::vector<double> triggered_probability;  ///< 0 where the intensity is 0.
};

/// One entry for each event up to the window's end. Parents are positions among the events as they were given.
struct Parentage {
  std::vector<std::size_t> event;
  std::vector<double> background_probability;
  /// The likeliest single origin, which is empty if that is the background, and its probability.
  std::vector<std::optional<std::size_t>> likeliest_parent;
  std::vector<double> likeliest_probability;
  /// An origin drawn from those probabilities. The events with none are a stochastic declustering.
  std::vector<std::optional<std::size_t>> drawn_parent;
  /// For a model with several trigger terms: by term, each event's probability of being a child through it.
  std::vector<std::vector<double>> term_probability = {};
};

/// For a model with types. It has an entry for each scored event, and the intensity is that of the event's own type.
struct TypedRates : EventRates {
  std::vector<std::string> types = {};
  std::vector<std::size_t> type = {};  ///< Among those.
  /// The type that its parent most probably has, which is empty if the background is likelier, and that probability.
  std::vector<std::optional<std::size_t>> likeliest_source = {};
  std::vector<double> likeliest_probability = {};
};

}  // namespace hawkes
