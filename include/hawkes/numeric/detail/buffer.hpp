// Aligned storage for the vector loops.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <new>

namespace hawkes::detail {

/// Doubles that start on a cache line and are not initialised, so that pages are first touched by the thread that
/// fills them.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t size) { resize(size); }
  Buffer(std::size_t size, double value) : Buffer(size) { std::fill_n(data(), size, value); }

  /// Keeps the storage if it is large enough. The contents are unspecified afterwards.
  void resize(std::size_t size) {
    if (size > capacity_ || !data_) {
      data_.reset();
      data_.reset(static_cast<double*>(::operator new(size * sizeof(double), alignment)));
      capacity_ = size;
    }
    size_ = size;
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] double* data() { return data_.get(); }
  [[nodiscard]] const double* data() const { return data_.get(); }
  double& operator[](std::size_t i) { return data()[i]; }
  const double& operator[](std::size_t i) const { return data()[i]; }

 private:
  static constexpr std::align_val_t alignment{64};
  struct Free {
    void operator()(double* data) const { ::operator delete(data, alignment); }
  };

  std::unique_ptr<double, Free> data_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace hawkes::detail
