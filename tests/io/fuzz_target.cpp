// For libFuzzer; tests/fuzz runs it. The first byte picks the loader and its options, unless FUZZ_ONLY names the
// loader. Anything but a result or one of the library's errors is a fault.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include <hawkes/read/read_csv.hpp>
#include <hawkes/read/read_geojson.hpp>
#include <hawkes/read/read_pairs.hpp>
#include <hawkes/sample/detail/state.hpp>
#include <hawkes/store/checkpoint_file.hpp>
#include <hawkes/store/detail/draws_format.hpp>
#include <hawkes/store/detail/neural_format.hpp>
#include <hawkes/store/live_file.hpp>

namespace {

using namespace hawkes;

void read_events(const std::string& text, unsigned flags) {
  const auto want = [&](unsigned bit) { return (flags & bit) != 0 ? Want::if_found : Want::never; };
  CsvOptions options{.marks = want(1),
                     .sequences = want(2),
                     .types = want(2),
                     .rebase = (flags & 4) != 0,
                     .project = (flags & 24) == 24,
                     .other_columns = (flags & 3) == 3};
  if ((flags & 8) != 0) options.time_unit = TimeUnit::seconds;
  if ((flags & 20) == 16) options.epoch = TimeUnit::microseconds;
  // A first line such as #2,3 is a comment to the reader, and here lists the columns of the time of day.
  if (text.starts_with('#') && text.find('\n') < 10) options.clock = text.substr(1, text.find('\n') - 1);
  if (text.find(",n\n") != std::string::npos) {
    // Counts in the millions would only take time and memory.
    CsvOptions trial = options;
    trial.mark = "n";
    std::istringstream first(text);
    const Events rows = read_csv(first, trial).events;
    if (std::all_of(rows.marks().begin(), rows.marks().end(), [](double count) { return count < 1000; }))
      options.count = "n";
  }
  if (detail::parse_by_digits(text) != detail::parse_plain(text)) std::abort();
  std::istringstream stream(text);
  const CsvResult result = read_csv(stream, options);
  for (const double time : result.events.time().first(std::min<std::size_t>(result.events.size(), 99)))
    (void)result.axis.format(time);
  (void)result.axis.parse(text.substr(text.size() / 2));
}

void load(const std::string& text, unsigned selector) {
  std::istringstream stream(text);
  switch (selector % 8) {
    case 0:
      return void(detail::decode_model(text).axis.format(1));
    case 1:
      return void(detail::decode_neural(text));
    case 2:
      return void(detail::decode_draws([&](char* to, std::size_t size) {
        return static_cast<std::size_t>(stream.read(to, static_cast<std::streamsize>(size)).gcount());
      }));
    case 3: {
      // The digest would stop nearly every input, so the words are also given a sound one.
      SamplerState state{.words = std::vector<std::uint64_t>(text.size() / 8)};
      std::copy_n(text.data(), 8 * state.words.size(), reinterpret_cast<char*>(state.words.data()));
      return void(detail::load_run(
          detail::decode_checkpoint(text.starts_with("hawkes") ? text : detail::encode_checkpoint(state))));
    }
    case 6:
      return void(detail::decode_pairs(text, selector / 8 % 2 == 0));
    case 7:
      return void(detail::decode_live_state(text));
    case 5:
      return void(detail::zones_of(
          detail::GeoJsonReader(text, selector / 8 % 2 == 0
                                          ? std::nullopt
                                          : std::optional(Projection::about(std::vector{0.0}, std::vector{0.0})))
              .features,
          selector / 16 % 2 == 0 ? "" : "district", {}));
    default:
      return read_events(text, selector / 8);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const char* const given = std::getenv("FUZZ_ONLY");
  const std::string only = given != nullptr ? given : "";
  try {
    if (size > 0) load({data + 1, data + size}, only.empty() ? data[0] : data[0] / 8U * 8 + (only == "csv" ? 4 : 5));
  } catch (const Error&) {
    return 0;
  }
  return 0;
}
