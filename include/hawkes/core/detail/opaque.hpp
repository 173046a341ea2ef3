// A value that a program can pass on and destroy without its type's definition.
#pragma once

#include <memory>
#include <utility>

namespace hawkes::detail {

/// Owns a T. Only the code that makes the value needs T to be complete, so a program on hawkes::compiled does not
/// compile T's constructors and destructor. A temporary Opaque serves wherever a temporary T does.
template <class T>
class Opaque {
 public:
  explicit Opaque(T&& value) : value_(std::make_shared<T>(std::move(value))) {}
  Opaque(Opaque&&) noexcept = default;
  Opaque& operator=(Opaque&&) noexcept = default;

  T& operator*() const { return *value_; }
  operator T&&() && { return std::move(*value_); }

 private:
  std::shared_ptr<T> value_;  ///< It is never shared, but it remembers how to destroy a T.
};

}  // namespace hawkes::detail
