// The start and end of an MPI job, and the backend that splits one likelihood over ranks. Link hawkes::mpi.
#pragma once

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <exception>
#include <initializer_list>
#include <iostream>
#include <ostream>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/backends/any_backend.hpp"
#include "hawkes/core/detail/fingerprint.hpp"

namespace hawkes {
namespace detail {

inline void check_mpi(int status, std::string_view action) {
  if (status == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(status, text.data(), &length);
  fail<DeviceError>({"MPI failed to ", action, ": ", text.data()});
}

inline std::size_t ask_mpi(int (*question)(MPI_Comm, int*), MPI_Comm communicator) {
  int answer = 0;
  MPI_Initialized(&answer);
  if (answer == 0)
    fail<DeviceError>({"MPI has not been started; work inside hawkes::mpi::run, or call MPI_Init_thread first"});
  check_mpi(question(communicator, &answer), "describe a communicator");
  return static_cast<std::size_t>(answer);
}

/// MPI takes calls from a thread other than the one that started it only at the higher levels of support.
inline void require_mpi_thread() {
  int level = 0;
  int is_main = 0;
  check_mpi(MPI_Query_thread(&level), "give its thread level");
  check_mpi(MPI_Is_thread_main(&is_main), "name its main thread");
  if (is_main == 0 && level < MPI_THREAD_SERIALIZED)
    fail<DeviceError>({"MPI provides the thread level ", level, ", so only the thread that started it may use it; ",
                       "call from that one, or ask MPI_Init_thread for MPI_THREAD_SERIALIZED"});
}

/// The greatest of each number over the ranks, and then minus the least.
inline std::vector<double> ranges_over_ranks(std::span<const double> numbers, MPI_Comm communicator) {
  std::vector<double> ranges(numbers.begin(), numbers.end());
  for (const double number : numbers) ranges.push_back(-number);
  check_mpi(
      MPI_Allreduce(MPI_IN_PLACE, ranges.data(), static_cast<int>(ranges.size()), MPI_DOUBLE, MPI_MAX, communicator),
      "compare the ranks");
  return ranges;
}

/// Every rank sees the same ranges, so all fail or none. The slack is for processors that round differently.
inline void compare_ranks(std::initializer_list<Agreed> items, MPI_Comm communicator) {
  require_mpi_thread();
  Fingerprint call;
  std::vector<double> numbers;
  for (const Agreed& item : items) {
    call.add(std::string_view(item.what)).add(item.numbers.size());
    numbers.insert(numbers.end(), item.numbers.begin(), item.numbers.end());
  }
  // A reduction needs the same count on every rank, so that is settled first.
  const std::vector<double> calls =
      ranges_over_ranks(std::array{static_cast<double>(call.value() >> 12)}, communicator);
  if (calls[0] != -calls[1])
    fail({"the ranks of a split likelihood differ in their models, backends or calls; this one had come to ",
          items.begin()->what});
  const std::vector<double> ranges = ranges_over_ranks(numbers, communicator);
  std::size_t k = 0;
  for (const Agreed& item : items) {
    for (const std::size_t end = k + item.numbers.size(); k < end; ++k) {
      const double least = -ranges[numbers.size() + k];
      if (ranges[k] != least && !(ranges[k] - least <= 1e-10 * std::abs(least)))
        fail({"the ranks of a split likelihood differ in ", item.what, ": from ", least, " to ", ranges[k]});
    }
  }
}

}  // namespace detail

namespace mpi {

/// This process's number in the communicator, from 0.
inline std::size_t rank(MPI_Comm communicator = MPI_COMM_WORLD) { return detail::ask_mpi(MPI_Comm_rank, communicator); }
inline std::size_t size(MPI_Comm communicator = MPI_COMM_WORLD) { return detail::ask_mpi(MPI_Comm_size, communicator); }

/// The rank among those on the same machine, to choose devices by. Every rank must call it.
inline std::size_t local_rank(MPI_Comm communicator = MPI_COMM_WORLD) {
  MPI_Comm machine = MPI_COMM_NULL;
  detail::check_mpi(MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, static_cast<int>(rank(communicator)),
                                        MPI_INFO_NULL, &machine),
                    "group the ranks by machine");
  const std::size_t local = rank(machine);
  MPI_Comm_free(&machine);
  return local;
}

/// Starts MPI, calls `job` and ends MPI; returns 0, for main to return. If `job` throws on any rank, that rank writes
/// one line to `errors` and aborts the whole job, since the others would wait for it for ever.
template <std::invocable Job>
int run(int& argc, char**& argv, Job&& job, std::ostream& errors = std::cerr) {
  int provided = 0;
  detail::check_mpi(MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided), "start");
  const auto give_up = [&](const char* reason) {
    errors << detail::concat({"hawkes: error on rank ", rank(), ": ", reason, "\n"}) << std::flush;
    MPI_Abort(MPI_COMM_WORLD, 1);
  };
  if (provided < MPI_THREAD_FUNNELED) {
    if (rank() == 0) errors << "hawkes: warning: this MPI supports no threads, so each rank has one by default\n";
    detail::default_to_one_thread();
  }
  try {
    std::forward<Job>(job)();
  } catch (const std::exception& error) {
    give_up(error.what());
  } catch (...) {
    give_up("an unknown exception");
  }
  MPI_Finalize();
  return 0;
}

/// One likelihood split over ranks. All ranks must hold the same events, use the same kind of local backend and make
/// the same calls, or all throw InvalidInput; each gets the whole result. On equal processors it has the same bits as
/// on one rank.
struct Split {
  AnyBackend local = {};
  MPI_Comm communicator = MPI_COMM_WORLD;

  friend detail::Executor executor_of(const Split& backend) {
    detail::Executor executor = executor_of(backend.local);
    const auto merge = [communicator = backend.communicator](void* data, std::size_t bytes) {
      // Ranks that have drifted apart would otherwise mix the sums of different calls.
      detail::compare_ranks({{"the bytes of a sum", std::array{static_cast<double>(bytes)}}}, communicator);
      constexpr std::size_t piece = std::size_t{1} << 30;  // counts are ints
      for (std::size_t done = 0; done < bytes; done += piece) {
        detail::check_mpi(
            MPI_Allreduce(MPI_IN_PLACE, static_cast<char*>(data) + done,
                          static_cast<int>(std::min(piece, bytes - done)), MPI_BYTE, MPI_BOR, communicator),
            "share a sum");
      }
    };
    const auto compare = [communicator = backend.communicator](std::initializer_list<detail::Agreed> items) {
      detail::compare_ranks(items, communicator);
    };
    executor.team = {rank(backend.communicator), size(backend.communicator), merge, compare};
    return executor;
  }
};

}  // namespace mpi
}  // namespace hawkes
