// An owning pointer for the library's internal types, which is cheap to compile.
//
// Each std::unique_ptr<T> makes the compiler instantiate about 50 helper functions, most of them for a std::tuple.
#pragma once

#include <concepts>
#include <cstddef>
#include <type_traits>

namespace hawkes::detail {

/// Has the members of std::unique_ptr that the library uses, with the same meaning.
template <class T>
requires std::is_object_v<T>
class Owned {
 public:
  Owned() = default;
  Owned(std::nullptr_t) {}
  explicit Owned(T* object) : object_(object) {}
  Owned(Owned&& other) noexcept : object_(other.release()) {}
  template <class Derived>
  requires(!std::same_as<Derived, T> && std::convertible_to<Derived*, T*>) Owned(Owned<Derived>&& other)
      : object_(other.release()) {}
  Owned& operator=(Owned&& other) noexcept {
    reset(other.release());
    return *this;
  }
  ~Owned() { reset(); }

  explicit operator bool() const { return object_ != nullptr; }
  bool operator==(std::nullptr_t) const { return object_ == nullptr; }
  T& operator*() const { return *object_; }
  T* operator->() const { return object_; }
  [[nodiscard]] T* get() const { return object_; }

  T* release() {
    T* const object = object_;
    object_ = nullptr;
    return object;
  }
  void swap(Owned& other) noexcept {
    T* const object = other.object_;
    other.object_ = object_;
    object_ = object;
  }
  void reset(T* object = nullptr) {
    static_assert(sizeof(T) > 0, "the type must be complete here");  // NOLINT(bugprone-sizeof-expression)
    T* const old = object_;
    object_ = object;
    delete old;
  }

 private:
  T* object_ = nullptr;
};

template <std::destructible T, class... Arguments>
requires std::constructible_from<T, Arguments...> Owned<T> make_owned(Arguments&&... arguments) {
  return Owned<T>(new T(static_cast<Arguments&&>(arguments)...));
}

}  // namespace hawkes::detail
