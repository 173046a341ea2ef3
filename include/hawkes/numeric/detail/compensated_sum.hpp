// Summation whose error does not grow with the number of terms.
#pragma once

#include <cmath>

namespace hawkes::detail {

/// Neumaier's variant of Kahan summation. Infinite terms give an infinite total.
class CompensatedSum {
 public:
  CompensatedSum& operator+=(double term) {
    const double next = total_ + term;
    lost_ += std::abs(total_) >= std::abs(term) ? (total_ - next) + term : (term - next) + total_;
    total_ = next;
    return *this;
  }

  [[nodiscard]] double value() const { return std::isfinite(total_) ? total_ + lost_ : total_; }

 private:
  double total_ = 0;
  double lost_ = 0;
};

}  // namespace hawkes::detail
