// One value for each event, with its derivatives.
#pragma once

#include <algorithm>
#include <cstddef>

#include "hawkes/numeric/detail/buffer.hpp"
#include "hawkes/numeric/detail/jet.hpp"
#include "hawkes/numeric/detail/pack.hpp"

namespace hawkes::detail {

/// A row for each component of a JetLayout. Rows may be read and written up to `lanes` entries past their end.
class JetArrays {
 public:
  void reset(JetLayout layout, std::size_t count) {
    layout_ = layout;
    stride_ = padded(count) + lanes;
    values_.resize(layout.components() * stride_);
    for (std::size_t c = 0; c < layout.components(); ++c) std::fill((*this)[c] + count, (*this)[c] + stride_, 0.0);
  }

  void clear() { std::fill_n(values_.data(), values_.size(), 0.0); }
  [[nodiscard]] std::size_t bytes() const { return values_.size() * sizeof(double); }
  [[nodiscard]] JetLayout layout() const { return layout_; }
  [[nodiscard]] std::size_t stride() const { return stride_; }
  double* operator[](std::size_t component) { return values_.data() + component * stride_; }
  const double* operator[](std::size_t component) const { return values_.data() + component * stride_; }

 private:
  JetLayout layout_;
  std::size_t stride_ = 0;
  Buffer values_;
};

}  // namespace hawkes::detail
