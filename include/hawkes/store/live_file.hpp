// The state of a LiveIntensity in a file. docs/files.md describes it.
#pragma once

#include <charconv>
#include <string>
#include <string_view>
#include <system_error>

#include "hawkes/multivariate/live.hpp"
#include "hawkes/read/detail/text_source.hpp"
#include "hawkes/store/detail/document.hpp"
#include "hawkes/write/output_file.hpp"

namespace hawkes {

namespace detail {

inline constexpr std::string_view live_title = "hawkes-live";
inline constexpr int live_version = 2;

inline LiveState decode_live_state(std::string_view text) {
  const Document in(text, live_title, live_version);
  LiveState state;
  const std::string digest = in.text("model");
  const auto [end, error] = std::from_chars(digest.data(), digest.data() + digest.size(), state.model);
  if (error != std::errc() || end != digest.data() + digest.size())
    fail({"its model ", in_quotes(digest), " is not a digest"});
  if (in.has("time")) state.time = in.number("time");
  if (in.has("time_remainder")) state.time_remainder = in.number("time_remainder");
  state.excitation = Document::numbers_in("excitation", in.text("excitation"));
  return state;
}

}  // namespace detail

/// Throws FileError if the file cannot be written, and then leaves an earlier one whole.
inline void save_live_state(const std::string& path, const LiveState& state) {
  detail::DocumentWriter out(detail::live_title, state.time_remainder != 0 ? detail::live_version : 1);
  out.text("model", std::to_string(state.model));
  if (state.time) out.numbers("time", {*state.time});
  if (state.time_remainder != 0) out.numbers("time_remainder", {state.time_remainder});
  detail::write_file(path, out.numbers("excitation", state.excitation).finish());
}

/// Throws FileError if the file cannot be read, and InvalidInput if it is damaged or from a newer release.
inline LiveState load_live_state(const std::string& path) { return detail::load_file(path, detail::decode_live_state); }

}  // namespace hawkes
