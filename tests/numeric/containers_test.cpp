// The library's own List, Function and Owned, against the standard ones, and its Fourier transform against plain sums.
#include <functional>
#include <memory>
#include <numbers>

#include "hawkes/numeric/detail/fourier.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "support/test.hpp"

TEST_CASE("after any operations a List holds what a vector does, and then frees it all") {
  using Item = std::shared_ptr<std::size_t>;  // its count shows a lost or a doubled destructor
  Random random(5);
  std::vector<Item> items;
  for (std::size_t k = 0; k < 7; ++k) items.push_back(std::make_shared<std::size_t>(k));
  for (int trial = 0; trial < 50; ++trial) {
    detail::List<Item> list;
    std::vector<Item> plain;
    for (int step = 0; step < 60; ++step) {
      const Item& item = items[random.index(items.size())];
      const std::size_t at = random.index(plain.size() + 1);
      const auto place = plain.begin() + static_cast<std::ptrdiff_t>(at);
      const auto is_item = [&](const Item& each) { return each == item; };
      const std::size_t operation = random.index(at < plain.size() ? 12 : 9);
      if (operation == 0) list.push_back(item), plain.push_back(item);
      if (operation == 1) list.insert(list.begin() + at, item), plain.insert(place, item);
      if (operation == 2) list.resize(2 * at), plain.resize(2 * at);
      if (operation == 3) list.resize(at + 3, item), plain.resize(at + 3, item);
      if (operation == 4) list.erase_if(is_item), std::erase_if(plain, is_item);
      if (operation == 5) list.erase(list.begin(), list.begin() + at), plain.erase(plain.begin(), place);
      if (operation == 6) list.assign(at, item), plain.assign(at, item);
      if (operation == 7) list = detail::List<Item>(list);
      if (operation == 8)
        list.append(items.begin(), items.end()), plain.insert(plain.end(), items.begin(), items.end());
      if (operation == 9) list.emplace_back(list[at]), plain.emplace_back(plain[at]);
      if (operation == 10) list.push_back(list[at]), plain.push_back(plain[at]);
      if (operation == 11) list.pop_back(), plain.pop_back();
      REQUIRE(list == detail::List<Item>(plain.begin(), plain.end()));
      REQUIRE(std::equal(list.begin(), list.end(), plain.begin(), plain.end()));
    }
  }
  for (const Item& item : items) CHECK(item.use_count() == 1);
  CHECK_THROWS_AS(detail::List<Item>(std::size_t{1} << 61), std::bad_alloc);
}

TEST_CASE("a Function owns its own copy of a callable, and is empty if that is") {
  using Counter = detail::Function<int(int)>;
  const auto shared = std::make_shared<int>(10);
  {
    const Counter small = [total = 0](int step) mutable { return total += step; };
    const Counter large = [shared, total = 0](int step) mutable { return *shared + (total += step); };
    for (const Counter& original : {small, large}) {
      const int first = original(1);
      Counter copy = original;
      CHECK(copy(5) == first + 5);
      CHECK(original(1) == first + 1);
      const Counter moved = std::move(copy);
      CHECK(moved(1) == first + 6);
      copy = large;
      CHECK(copy(0) == 10);
    }
    CHECK(shared.use_count() == 2);
  }
  CHECK(shared.use_count() == 1);
  CHECK(!Counter());
  CHECK(!Counter(std::function<int(int)>()));
  CHECK(!Counter(static_cast<int (*)(int)>(nullptr)));
}

TEST_CASE("an Owned deletes its object once") {
  using Item = std::shared_ptr<int>;
  const Item shared = std::make_shared<int>(1);
  detail::Owned<Item> first = detail::make_owned<Item>(shared);
  detail::Owned<Item> second = detail::make_owned<Item>(shared);
  CHECK(shared.use_count() == 3);
  first = std::move(second);
  CHECK(shared.use_count() == 2);
  first.reset();
  CHECK((shared.use_count() == 1 && first == nullptr));
}

TEST_CASE("a power spectrum and its inverse agree with plain sums") {
  Random random(8);
  for (std::size_t size = 2; size <= 256; size *= 2) {
    std::vector<double> series(1 + random.index(size));
    for (double& value : series) value = random.normal();
    detail::PowerSpectrum spectrum(size);
    std::vector<double> power(size);
    spectrum.add(series, power);
    const std::vector<double> sums = spectrum.invert(power, size);
    series.resize(size);
    const auto length = static_cast<double>(size);
    for (std::size_t k = 0; k < size; ++k) {
      double real = 0;
      double imaginary = 0;
      double products = 0;
      for (std::size_t i = 0; i < size; ++i) {
        const double angle = 2 * std::numbers::pi * static_cast<double>(i * k % size) / length;
        real += series[i] * std::cos(angle);
        imaginary += series[i] * std::sin(angle);
        products += series[i] * series[(i + k) % size];
      }
      CHECK_THAT(power[k], WithinAbs(real * real + imaginary * imaginary, 1e-12 * length));
      CHECK_THAT(sums[k] / length, WithinAbs(products, 1e-12 * length));
    }
  }
}
