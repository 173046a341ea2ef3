// The range algorithms that the library uses, which libc++ has only from version 16.
#pragma once

#include <algorithm>
#include <concepts>
#include <functional>
#include <iterator>
#include <utility>
#include <version>

namespace hawkes::detail {

#ifdef __cpp_lib_ranges
namespace ranges = std::ranges;
#else
namespace ranges {

template <class R>
concept Range = requires(R& range) {
  std::begin(range) != std::end(range);
};

/// A function of projected arguments.
template <std::copy_constructible F, std::copy_constructible Key>
auto on(F function, Key key) {
  return [=](const auto&... items) { return std::invoke(function, std::invoke(key, items)...); };
}

template <std::copy_constructible T, std::copy_constructible Key>
auto equal_to(const T& value, Key key) {
  return [&value, key](const auto& item) { return std::invoke(key, item) == value; };
}

// clang-format off
template <Range R, class F> bool all_of(const R& r, F f) { return std::all_of(std::begin(r), std::end(r), std::ref(f)); }
template <Range R, class F> bool any_of(const R& r, F f) { return std::any_of(std::begin(r), std::end(r), std::ref(f)); }
template <Range R, class F> bool none_of(const R& r, F f) { return !any_of(r, f); }
template <Range R, class F> auto count_if(const R& r, F f) { return std::count_if(std::begin(r), std::end(r), std::ref(f)); }
template <Range R, class F> auto find_if(R& r, F f) { return std::find_if(std::begin(r), std::end(r), f); }
template <Range R, class T, class Key = std::identity>
auto count(const R& r, const T& value, Key key = {}) { return count_if(r, equal_to(value, key)); }
template <Range R, class T, class Key = std::identity>
auto find(R& r, const T& value, Key key = {}) { return find_if(r, equal_to(value, key)); }
template <Range A, Range B, class Same = std::equal_to<>>
bool equal(const A& a, const B& b, Same same = {}) { return std::equal(std::begin(a), std::end(a), std::begin(b), std::end(b), same); }

template <Range R, class Out> void copy(const R& r, Out out) { std::copy(std::begin(r), std::end(r), out); }
template <Range R, class T> void fill(R&& r, const T& value) { std::fill(std::begin(r), std::end(r), value); }
template <Range R, class Out, class F> void transform(const R& r, Out out, F f) { std::transform(std::begin(r), std::end(r), out, f); }

template <Range R> auto min(const R& r) { return *std::min_element(std::begin(r), std::end(r)); }
template <Range R> auto max(const R& r) { return *std::max_element(std::begin(r), std::end(r)); }
template <Range R> auto minmax(const R& r) { return std::pair(min(r), max(r)); }
template <Range R, class Less = std::less<>, class Key = std::identity>
auto max_element(R& r, Less less = {}, Key key = {}) { return std::max_element(std::begin(r), std::end(r), on(less, key)); }

template <Range R, class Less = std::less<>, class Key = std::identity>
void sort(R&& r, Less less = {}, Key key = {}) { std::sort(std::begin(r), std::end(r), on(less, key)); }
template <Range R, class Less = std::less<>, class Key = std::identity>
void stable_sort(R&& r, Less less = {}, Key key = {}) { std::stable_sort(std::begin(r), std::end(r), on(less, key)); }
template <Range R, class Less = std::less<>, class Key = std::identity>
bool is_sorted(const R& r, Less less = {}, Key key = {}) { return std::is_sorted(std::begin(r), std::end(r), on(less, key)); }
template <Range R, class T> auto lower_bound(R& r, const T& value) { return std::lower_bound(std::begin(r), std::end(r), value); }
template <Range R, class T> auto upper_bound(R& r, const T& value) { return std::upper_bound(std::begin(r), std::end(r), value); }
template <Range R, class T> bool binary_search(const R& r, const T& value) { return std::binary_search(std::begin(r), std::end(r), value); }
// clang-format on

}  // namespace ranges
#endif

}  // namespace hawkes::detail
