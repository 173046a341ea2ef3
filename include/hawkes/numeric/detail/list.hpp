// A dynamic array for the library's internal types, which is cheap to compile.
//
// Each std::vector<T> makes the compiler instantiate and optimise about 95 helper functions, and a fit uses about a
// hundred element types. List<T> needs about ten. Numbers, strings and public types stay in std::vector.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <new>
#include <type_traits>

namespace hawkes::detail {

/// Returns uninitialised storage for `count` elements of `size` bytes each.
__attribute__((noinline, malloc)) inline void* allocate_elements(std::size_t count, std::size_t size) {
  if (count > PTRDIFF_MAX / size) throw std::bad_array_new_length();
  return ::operator new(count* size);
}

/// Returns the position. The sanitized build stops at one past the end, as it does for std::vector.
inline std::size_t checked_position(std::size_t position, [[maybe_unused]] std::size_t size) {
#ifdef HAWKES_CHECK_LOOPS
  if (position >= size) __builtin_trap();
#endif
  return position;
}

/// The type of a List's elements. It may still be incomplete where the List is declared.
template <class T>
concept ListElement = std::is_object_v<T>;

/// Has the members of std::vector that the library uses, with the same meaning. Its iterators are pointers. Moving an
/// element must not throw. Casts stand in place of std::move, since each use of that is one more function to compile.
template <ListElement T>
class List {
 public:
  using value_type = T;

  List() = default;
  explicit List(std::size_t count) : List() { resize(count); }
  List(std::size_t count, const T& value) : List() { resize(count, value); }
  List(std::initializer_list<T> values) : List(values.begin(), values.end()) {}
  template <std::input_or_output_iterator From>
  List(From first, From last) : List() {
    append(first, last);
  }
  __attribute__((noinline)) List(const List& other) : List() {
    reserve(other.size_);
    for (; size_ < other.size_; ++size_) ::new (data_ + size_) T(other.data_[size_]);
  }
  List(List&& other) noexcept { swap(other); }
  List& operator=(const List& other) {
    if (this != &other) List(other).swap(*this);
    return *this;
  }
  List& operator=(List&& other) noexcept {
    List(static_cast<List&&>(other)).swap(*this);
    return *this;
  }
  __attribute__((noinline)) ~List() {
    shorten(0);
    ::operator delete(data_);
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t capacity() const { return capacity_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] T* data() { return data_; }
  [[nodiscard]] const T* data() const { return data_; }
  [[nodiscard]] T* begin() { return data_; }
  [[nodiscard]] const T* begin() const { return data_; }
  [[nodiscard]] T* end() { return data_ + size_; }
  [[nodiscard]] const T* end() const { return data_ + size_; }
  [[nodiscard]] T& front() { return data_[checked_position(0, size_)]; }
  [[nodiscard]] const T& front() const { return data_[checked_position(0, size_)]; }
  [[nodiscard]] T& back() { return data_[checked_position(size_ - 1, size_)]; }
  [[nodiscard]] const T& back() const { return data_[checked_position(size_ - 1, size_)]; }
  T& operator[](std::size_t k) { return data_[checked_position(k, size_)]; }
  const T& operator[](std::size_t k) const { return data_[checked_position(k, size_)]; }

  __attribute__((noinline)) void reserve(std::size_t count) {
    static_assert(alignof(T) <= __STDCPP_DEFAULT_NEW_ALIGNMENT__);
    if (count <= capacity_) return;
    T* const moved = static_cast<T*>(allocate_elements(count, sizeof(T)));  // NOLINT(bugprone-sizeof-expression)
    if constexpr (std::is_trivially_copyable_v<T>) {
      if (size_ > 0) __builtin_memcpy(static_cast<void*>(moved), data_, size_ * sizeof(T));  // NOLINT
    } else {
      for (std::size_t k = 0; k < size_; ++k) {
        ::new (moved + k) T(static_cast<T&&>(data_[k]));
        data_[k].~T();
      }
    }
    ::operator delete(data_);
    data_ = moved;
    capacity_ = count;
  }

  void resize(std::size_t count) {
    make_room(count);
    for (; size_ < count; ++size_) ::new (data_ + size_) T();
    shorten(count);
  }
  void resize(std::size_t count, T value) {
    make_room(count);
    for (; size_ < count; ++size_) ::new (data_ + size_) T(value);
    shorten(count);
  }
  void assign(std::size_t count, T value) {
    shorten(0);
    resize(count, static_cast<T&&>(value));
  }

  /// The value is taken by copy, so it may be one of the list's own elements.
  void push_back(T value) {
    make_room(size_ + 1);
    ::new (data_ + size_) T(static_cast<T&&>(value));
    ++size_;
  }
  template <class... Arguments>
  requires std::constructible_from<T, Arguments...> T& emplace_back(Arguments&&... arguments) {
    if (size_ < capacity_) {
      ::new (data_ + size_) T(static_cast<Arguments&&>(arguments)...);
      return data_[size_++];
    }
    // The arguments may refer to elements, which are about to move.
    T value(static_cast<Arguments&&>(arguments)...);
    push_back(static_cast<T&&>(value));
    return back();
  }
  /// Adds copies of the elements of another container.
  template <std::input_or_output_iterator From>
  void append(From first, From last) {
    for (; first != last; ++first) push_back(*first);
  }

  void pop_back() { shorten(checked_position(size_ - 1, size_)); }
  void clear() { shorten(0); }
  /// Keeps the first `count` elements.
  void shorten(std::size_t count) {
    if constexpr (!std::is_trivially_destructible_v<T>) {
      for (std::size_t k = count; k < size_; ++k) data_[k].~T();
    }
    if (count < size_) size_ = count;
  }

  void insert(const T* position, T value) {
    const auto at = static_cast<std::size_t>(position - data_);
    push_back(static_cast<T&&>(value));
    T last(static_cast<T&&>(back()));
    for (std::size_t k = size_ - 1; k > at; --k) data_[k] = static_cast<T&&>(data_[k - 1]);
    data_[at] = static_cast<T&&>(last);
  }
  void erase(const T* first, const T* last) {
    if (first == last) return;
    auto kept = static_cast<std::size_t>(first - data_);
    for (auto k = static_cast<std::size_t>(last - data_); k < size_; ++k) data_[kept++] = static_cast<T&&>(data_[k]);
    shorten(kept);
  }
  void erase(const T* position) { erase(position, position + 1); }
  template <std::predicate<const T&> Unwanted>
  void erase_if(const Unwanted& unwanted) {
    std::size_t kept = 0;
    for (std::size_t k = 0; k < size_; ++k) {
      if (unwanted(data_[k])) continue;
      if (kept != k) data_[kept] = static_cast<T&&>(data_[k]);
      ++kept;
    }
    shorten(kept);
  }

  void swap(List& other) noexcept {
    T* const data = data_;
    const std::size_t size = size_;
    const std::size_t capacity = capacity_;
    data_ = other.data_, size_ = other.size_, capacity_ = other.capacity_;
    other.data_ = data, other.size_ = size, other.capacity_ = capacity;
  }

  bool operator==(const List& other) const {
    for (std::size_t k = 0; k < size_ && size_ == other.size_; ++k) {
      if (!(data_[k] == other.data_[k])) return false;
    }
    return size_ == other.size_;
  }

 private:
  void make_room(std::size_t count) {
    if (count > capacity_) reserve(count > 2 * size_ ? count : 2 * size_);
  }

  T* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace hawkes::detail
