// A 64-bit digest, to notice that data or settings have changed. It is no defence against tampering.
#pragma once

#include <bit>
#include <concepts>
#include <cstdint>
#include <span>
#include <string_view>

#include "hawkes/numeric/random.hpp"

namespace hawkes::detail {

/// Checkpoints store these digests, so the digest of given input must never change.
class Fingerprint {
 public:
  template <std::integral T>
  Fingerprint& add(T word) {
    state_ = mix_bits(state_, static_cast<std::uint64_t>(word));
    return *this;
  }
  Fingerprint& add(double number) { return add(std::bit_cast<std::uint64_t>(number)); }
  Fingerprint& add(std::span<const double> numbers) {
    for (const double number : numbers) add(number);
    return add(numbers.size());
  }
  Fingerprint& add(std::string_view text) {
    for (const char c : text) add(static_cast<unsigned char>(c));
    return add(text.size());
  }

  [[nodiscard]] std::uint64_t value() const { return state_; }

 private:
  std::uint64_t state_ = 0;
};

}  // namespace hawkes::detail
