// What every step of an analysis shares: its options, its optional components, and the result so far.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backends/interruptible.hpp"
#include "hawkes/backends/serial.hpp"
#include "hawkes/backgrounds/zones.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/spec/analysis.hpp"
#include "hawkes/spec/detail/arguments.hpp"

namespace hawkes::detail::spec {

class Context;
struct Task;

/// The functions that need GeoJSON or OpenCL. Each is null unless the calling program has that component.
struct Components {
  Boundary (*read_boundary)(const Arguments&, const Frame&) = nullptr;
  Zones (*read_zones)(const Arguments&, const Frame&) = nullptr;
  AnyBackend (*devices)(const Arguments&) = nullptr;
  void (*run_devices)(Context&) = nullptr;
};

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

class Context {
 public:
  Context(Arguments given, const AnalysisOptions& caller, const Components& linked)
      : arguments(std::move(given)), options(caller), components_(linked) {}

  const Arguments arguments;
  const AnalysisOptions& options;
  Analysis result;
  const Task* task = nullptr;      ///< Set once the model is known, and valid until the operation returns.
  Function<void(Warning&)> adapt;  ///< If set, it fits the remedy of each warning to this analysis.

  [[nodiscard]] bool has_events() const { return options.events || !arguments.file.empty(); }

  void note(std::string text) {
    if (options.on_note) options.on_note(text);
    result.notes.push_back(std::move(text));
  }

  /// Keeps a warning unless an earlier step gave it. The reader and the estimator word `coarse-times` differently.
  void add_warning(Warning warning) {
    const auto same = [&](const Warning& kept) {
      return kept.message == warning.message || (kept.code == warning.code && kept.code == "coarse-times");
    };
    if (std::any_of(heard_.begin(), heard_.end(), same)) return;
    heard_.push_back(warning);
    if (warning.code == "doubtful-fit") drop_known_texts(warning.message);
    if (adapt) adapt(warning);
    if (options.on_warning) options.on_warning(warning);
    result.warnings.push_back(std::move(warning));
  }

  void add_warnings(const std::vector<Warning>& warnings) {
    for (const Warning& warning : warnings) add_warning(warning);
  }

  /// Once the caller's callback has cancelled one step, the steps after it are cancelled too.
  [[nodiscard]] ProgressCallback progress() {
    return [this](const Progress& progress) {
      result.cancelled = !carry_on(options.progress, progress) || result.cancelled;
      return !result.cancelled;
    };
  }

  [[nodiscard]] bool cancelled() const {
    return result.cancelled || (options.interrupt != nullptr && *options.interrupt);
  }

  /// Whether an output that would be misleading after a cancelled step was asked for, and may be written.
  [[nodiscard]] bool writes(const std::string& path) const { return !path.empty() && !cancelled(); }

  [[nodiscard]] AnyBackend backend() const {
    const Arguments& a = arguments;
    if (a.backend == "opencl") return Interruptible{opencl().devices(a), options.interrupt};
    if (a.backend == "serial") return Interruptible{Serial{}, options.interrupt};
    return Interruptible{OpenMp{a.thread_count()}, options.interrupt};
  }

  [[nodiscard]] const Components& geojson() const {
    if (components_.read_zones == nullptr)
      fail({"this program was built without the reader of GeoJSON; link hawkes::geojson, and build again"});
    return components_;
  }

  [[nodiscard]] const Components& opencl() const {
    if (components_.devices == nullptr)
      fail<DeviceError>({"this program was built without OpenCL; install its headers and loader, and build again"});
    return components_;
  }

 private:
  /// Leaves only the code of each doubt whose message has been given already.
  void drop_known_texts(std::string& message) const {
    for (const Warning& known : heard_) {
      const std::string text = concat({" (", known.message, ")"});
      if (const std::size_t at = message.find(text); at != std::string::npos) message.erase(at, text.size());
    }
  }

  const Components& components_;
  std::vector<Warning> heard_;  ///< The warnings as they came, before any was adapted.
};

}  // namespace hawkes::detail::spec
