// The start and end of an MPI job, and the backend that splits one likelihood over ranks. Link hawkes::mpi.
#pragma once

#include <mpi.h>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <iostream>
#include <ostream>
#include <string_view>
#include <utility>

#include "hawkes/backends/any_backend.hpp"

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
/// the same calls; each gets the whole result. On equal processors it has the same bits as on one rank.
struct Split {
  AnyBackend local = {};
  MPI_Comm communicator = MPI_COMM_WORLD;

  friend detail::Executor executor_of(const Split& backend) {
    detail::Executor executor = executor_of(backend.local);
    const auto merge = [communicator = backend.communicator](void* data, std::size_t bytes) {
      // Ranks that have drifted apart would otherwise mix the sums of different calls.
      std::array<std::int64_t, 2> range{static_cast<std::int64_t>(bytes), -static_cast<std::int64_t>(bytes)};
      detail::check_mpi(MPI_Allreduce(MPI_IN_PLACE, range.data(), 2, MPI_INT64_T, MPI_MAX, communicator),
                        "compare sums");
      if (range[0] != -range[1])
        detail::fail(
            {"the ranks of a split likelihood differ: their sums have from ", -range[1], " to ", range[0], " bytes"});
      constexpr std::size_t piece = std::size_t{1} << 30;  // counts are ints
      for (std::size_t done = 0; done < bytes; done += piece) {
        detail::check_mpi(
            MPI_Allreduce(MPI_IN_PLACE, static_cast<char*>(data) + done,
                          static_cast<int>(std::min(piece, bytes - done)), MPI_BYTE, MPI_BOR, communicator),
            "share a sum");
      }
    };
    executor.team = {rank(backend.communicator), size(backend.communicator), merge};
    return executor;
  }
};

}  // namespace mpi
}  // namespace hawkes
