// A type-erased callable for the library's internal use, which is cheap to compile.
//
// std::function makes the compiler instantiate about 25 helper functions for each lambda, and this makes two or three.
// Public interfaces take std::function.
#pragma once

#include <concepts>
#include <cstddef>
#include <new>
#include <type_traits>

namespace hawkes::detail {

/// Owns a callable of any type: in place if it is small and trivial, and otherwise on the heap.
class CallableStorage {
 public:
  CallableStorage() = default;
  __attribute__((noinline)) CallableStorage(const CallableStorage& other)
      : place_(other.place_), manage_(other.manage_), call_(other.call_) {
    if (manage_ != nullptr) place_.heap = manage_(other.place_.heap, true);
  }
  CallableStorage(CallableStorage&& other) noexcept { take(other); }
  CallableStorage& operator=(CallableStorage other) noexcept {
    release();
    take(other);
    return *this;
  }
  ~CallableStorage() { release(); }

 protected:
  union Place {
    void* heap;
    unsigned char bytes[16];  // NOLINT(modernize-avoid-c-arrays)
  };

  mutable Place place_ = {};
  /// Returns a copy of the callable on the heap, or deletes it. It is null for a callable that is held in place.
  void* (*manage_)(void* callable, bool copy) = nullptr;
  void (*call_)() = nullptr;  ///< Function knows its true type.

 private:
  void release() noexcept {
    if (manage_ != nullptr) manage_(place_.heap, false);
  }
  void take(CallableStorage& other) noexcept {
    place_ = other.place_;
    manage_ = other.manage_;
    call_ = other.call_;
    other.manage_ = nullptr;
    other.call_ = nullptr;
  }
};

template <class Signature>
requires std::is_function_v<Signature>
class Function;

/// Behaves as std::function does, except that an empty one must not be called.
template <class Result, class... Arguments>
class Function<Result(Arguments...)> : CallableStorage {
 public:
  Function() = default;
  Function(std::nullptr_t) {}

  template <class F>
  requires(!std::same_as<F, Function> && requires(F & f, Arguments&&... arguments) {
    static_cast<Result>(f(static_cast<Arguments&&>(arguments)...));
  }) Function(F callable) {
    // A null pointer or an empty std::function makes an empty Function.
    if constexpr (std::is_pointer_v<F> || requires { callable.operator bool(); }) {
      if (!callable) return;
    }
    // NOLINTNEXTLINE(misc-redundant-expression): the two sides are equal for some types
    constexpr bool in_place = sizeof(F) <= sizeof(Place) && alignof(F) <= alignof(Place) && __is_trivially_copyable(F);
    if constexpr (in_place) {
      ::new (&place_) F(callable);
    } else {
      place_.heap = new F(static_cast<F&&>(callable));
      manage_ = manage<F>;
    }
    call_ = reinterpret_cast<void (*)()>(Call{call<F, in_place>});
  }

  explicit operator bool() const { return call_ != nullptr; }

  Result operator()(Arguments... arguments) const {
    return reinterpret_cast<Call>(call_)(place_, static_cast<Arguments&&>(arguments)...);
  }

 private:
  using Call = Result (*)(Place&, Arguments&&...);

  template <std::destructible F, bool InPlace>
  static Result call(Place& place, Arguments&&... arguments) {
    F& callable = *static_cast<F*>(InPlace ? static_cast<void*>(&place) : place.heap);
    return static_cast<Result>(callable(static_cast<Arguments&&>(arguments)...));
  }

  template <std::destructible F>
  static void* manage(void* callable, bool copy) {
    if (copy) return new F(*static_cast<const F*>(callable));
    delete static_cast<F*>(callable);
    return nullptr;
  }
};

}  // namespace hawkes::detail
