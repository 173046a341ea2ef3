// A sampler's state in a file. docs/files.md describes the format.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/detail/fingerprint.hpp"
#include "hawkes/read/detail/text_source.hpp"
#include "hawkes/sample/options.hpp"
#include "hawkes/write/output_file.hpp"

namespace hawkes {
namespace detail {

inline constexpr std::string_view checkpoint_magic = "hawkes-checkpnt\n";

inline std::string encode_checkpoint(const SamplerState& state) {
  std::string bytes(checkpoint_magic);
  Fingerprint digest;
  const auto put = [&](std::uint64_t word) {
    digest.add(word);
    for (int shift = 0; shift < 64; shift += 8) bytes.push_back(static_cast<char>(word >> shift));
  };
  put(state.version);
  for (const std::uint64_t word : state.words) put(word);
  put(digest.value());
  return bytes;
}

inline SamplerState decode_checkpoint(std::string_view bytes) {
  if (!bytes.starts_with(checkpoint_magic)) fail({"it is not a hawkes checkpoint"});
  bytes.remove_prefix(checkpoint_magic.size());
  SamplerState state{0, std::vector<std::uint64_t>(bytes.size() / 8)};
  for (std::size_t i = 0; i < 8 * state.words.size(); ++i)
    state.words[i / 8] |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << (i % 8 * 8);
  Fingerprint digest;
  for (std::size_t k = 0; k + 1 < state.words.size(); ++k) digest.add(state.words[k]);
  if (bytes.size() % 8 != 0 || state.words.size() < 2 || digest.value() != state.words.back())
    fail({"the checkpoint is damaged or cut short"});
  state.version = state.words.front();
  state.words = {state.words.begin() + 1, state.words.end() - 1};
  return state;
}

}  // namespace detail

/// For SampleOptions::checkpoint. The run resumes from the file if it exists, and replaces it atomically as it goes.
/// Throws FileError if the file cannot be written, or is a device or a pipe.
inline Checkpoint checkpoint_file(const std::string& path, double seconds = 60) {
  // Reading one of those may never end, and what is written to it cannot be replaced.
  if (is_stream(path))
    detail::fail<FileError>(
        {"a checkpoint needs a regular file, but ", detail::in_quotes(path), " is a device or a pipe"});
  check_writable(path);
  Checkpoint checkpoint{
      {}, [path](const SamplerState& state) { detail::write_file(path, detail::encode_checkpoint(state)); }, seconds};
  if (::access(path.c_str(), F_OK) == 0)
    checkpoint.resume =
        std::make_shared<const SamplerState>(detail::load_file(path == "-" ? "./-" : path, detail::decode_checkpoint));
  return checkpoint;
}

}  // namespace hawkes
