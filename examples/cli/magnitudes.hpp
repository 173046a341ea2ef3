// From the flags for magnitudes to their law, and to the events that it covers.
#pragma once

#include <optional>

#include <hawkes/hawkes.hpp>

#include "arguments.hpp"
#include "terminal.hpp"

namespace cli {

/// Whether any flag asks for a law.
bool wants_law(const Arguments& arguments);

/// The law of the events in `window`, where neither the flags nor `model` give it. Events below its threshold are taken
/// out of `data`. Without a file, `reference` stands in for a threshold that is not given.
hawkes::MagnitudeFit choose_law(const Arguments& arguments, const std::optional<hawkes::SavedModel>& model,
                                const hawkes::Window& window, std::optional<double> reference, hawkes::CsvResult& data);

Json to_json(const hawkes::GutenbergRichter& law);

}  // namespace cli
