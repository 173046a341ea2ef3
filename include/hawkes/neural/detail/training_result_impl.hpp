// The definitions behind neural/training_result.hpp.
#pragma once

#include <ostream>
#include <string>

#include "hawkes/neural/training_result.hpp"

namespace hawkes {

HAWKES_API std::string to_table(const NeuralFit& fit) {
  return detail::concat({"neural Hawkes process with ", fit.model.hidden(), " hidden units on ",
                         fit.model.types().size(), " types: best at epoch ", fit.best_epoch, " of ", fit.epochs.size(),
                         ", with a validation score of ", detail::format_fixed(fit.validation_score, 4),
                         " nats an event\n"});
}

HAWKES_API std::ostream& operator<<(std::ostream& out, const NeuralFit& fit) {
  return detail::print_result(out, to_table(fit), fit.warnings);
}

}  // namespace hawkes
