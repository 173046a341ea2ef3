// Run on two or more ranks. With the argument "fail", the last rank throws while the others wait for it. With
// "single", MPI provides no threads.
#include <cstddef>
#include <functional>
#include <future>
#include <memory>
#include <stdexcept>
#include <string>

#ifdef _OPENMP
#include <omp.h>
#endif

#include <hawkes/mpi.hpp>

#include <hawkes/hawkes.hpp>
#ifdef HAWKES_HAS_OPENCL
#include <hawkes/opencl.hpp>
#endif

namespace {

using namespace hawkes;

void require(bool holds, const char* claim) {
  if (!holds) throw std::runtime_error(std::string("not so: ") + claim);
}

void compare_with_one_process(bool fail) {
  const AnyModel simple = hawkes::make_model({"constant", "exponential", "gaussian", {}, {}});
  const Parameters truth{{"background_rate", 1}, {"branching_ratio", 0.5}, {"time_scale", 0.4}, {"space_scale", 0.2}};
  const Likelihood small(simple, simulate(simple, truth, {.end = 200, .region = Rectangle{0, 10, 0, 10}}).events,
                         Serial{});
  SampleOptions options{.chains = 5, .draws = 100, .target_ess = 800};
  if (fail && mpi::rank() + 1 == mpi::size())
    options.progress = [](const Progress& /*progress*/) -> bool { throw FileError("the disk is full"); };
  const Draws shared = mpi::adaptive_metropolis(small, options);
  require(shared.chains == 5 && shared.iterations > 100, "the chains run on to the target ESS");
  require(shared.columns == adaptive_metropolis(small, options).columns, "the ranks give the draws of one process");

  const SampleOptions brief{.chains = 3, .draws = 20, .warmup = 50};
  const Likelihood curved(hawkes::make_model({.temporal = "flexible"}), small.events(), Serial{});
  const Draws glided = mpi::no_u_turn(curved, brief);
  const Draws alone = no_u_turn(curved, brief);
  require(glided.transitions.size() == 60 && glided.transitions == alone.transitions && glided.columns == alone.columns,
          "the ranks give the no-U-turn draws of one process");

  const Events crowd = simulate(simple, truth, {.end = 3000, .region = Rectangle{0, 30, 0, 1}}).events;
  const AnyModel model = hawkes::make_model({"smooth-time", "exponential", "gaussian", {}, {}});
  const Parameters values{{"background_weight", 0.5},
                          {"background_time_scale", 40},
                          {"branching_ratio", 0.5},
                          {"time_scale", 900},
                          {"space_scale", 0.3}};
  for (const LikelihoodOptions& sums : {LikelihoodOptions{}, {.tolerance = 0}, {.summation = Summation::neighbours}}) {
    const Likelihood split(model, crowd, mpi::Split{Serial{}}, sums);
    const Likelihood whole(model, crowd, Serial{}, sums);
    require(split.rates(values).intensity == whole.rates(values).intensity, "a split likelihood has the same rates");
    require(split.derivatives(values).hessian == whole.derivatives(values).hessian,
            "a split likelihood has the same Hessian");
    require(split.parentage(values).drawn_parent == whole.parentage(values).drawn_parent,
            "a split likelihood draws the same parents");
  }
  require(Likelihood(model, crowd, mpi::Split{Serial{}}).plan(values).trigger[0].method == "lattice",
          "the lattice was among the methods");
#ifdef HAWKES_HAS_OPENCL
  const Events towns =
      simulate(simple, truth.with({{"branching_ratio", 0.9}, {"time_scale", 30}, {"space_scale", 0.02}}),
               {.end = 1000, .region = Rectangle{0, 300, 0, 1}})
          .events;
  const Parameters narrow = values.with({{"space_scale", 0.1}});
  const Likelihood uneven(model, towns, mpi::Split{OpenCl{0, {.speedup = mpi::rank() == 1 ? 1 : 64}}});
  require(uneven.derivatives(narrow).hessian ==
              Likelihood(model, towns, OpenCl{0, {.speedup = 1}}).derivatives(narrow).hessian,
          "ranks with devices of different speeds have the Hessian of the slowest alone");
  const Plan plan = uneven.plan(narrow);
  require(plan.trigger.front().method == "lattice" && plan.trigger.back().method == "device neighbours",
          "the lattice ran beside the devices");
#endif
  const auto far_hessian = [&](const AnyBackend& backend) {
    return Likelihood(model, crowd, backend, {.summation = Summation::far_field}).derivatives(values).hessian;
  };
  require(far_hessian(mpi::Split{Serial{}}) == far_hessian(Serial{}), "split far-field sums have the same Hessian");
}

void compare_settings() {
  const AnyModel simple = hawkes::make_model({.spatial = "gaussian"});
  const Parameters truth{{"background_rate", 1}, {"branching_ratio", 0.5}, {"time_scale", 0.4}, {"space_scale", 0.2}};
  const Rectangle strip{0, 30, 0, 1};
  const Events plain = simulate(simple, truth, {.end = 1500, .region = strip}).events;
  const Events events = plain.with_covariate({"north", {plain.y().begin(), plain.y().end()}});
  const Zones halves{{{"west", Boundary(Rectangle{0, 15, 0, 1})}, {"east", Boundary(Rectangle{15, 30, 0, 1})}},
                     {{"wealth", {0, 1}}}};
  for (ModelChoice choice :
       {ModelChoice{.background = "map", .cycles = {{7, 1}}, .trend = Trend{2}},
        ModelChoice{.temporal = "uniform", .periods = Periods{{0, 700, 1500}, {{"heat", {0, 1}}}}, .zones = halves}}) {
    choice.spatial = "gaussian";
    choice.boundary = Boundary(strip);
    choice.productivity = {{"north"}};
    const AnyModel model = hawkes::make_model(choice);
    Parameters values;
    for (const Parameter& parameter : model.parameters())
      values.set(parameter.name, parameter.name == "time_scale" ? 900 : 0.3);
    const Likelihood split(model, events, mpi::Split{Serial{}}, {.map_fixed = values});
    const Likelihood whole(model, events, Serial{}, {.map_fixed = values});
    require(split.derivatives(values).hessian == whole.derivatives(values).hessian,
            "a split likelihood with a map or zones, a boundary and covariates has the same Hessian");
  }
}

/// Stands for a device whose tiles have a given size. The ranks must stop before they use it.
struct TiledBackend {
  struct Tiled final : detail::Devices {
    std::size_t size = 0;
    detail::Owned<detail::DeviceSum> open(const detail::PairKernel& /*kernel*/) override {
      throw std::logic_error("opened");
    }
    [[nodiscard]] std::size_t tile_size() const override { return size; }
    [[nodiscard]] double speedup(const detail::Executor& /*host*/) const override { return 1; }
    [[nodiscard]] double busy_seconds() const override { return 0; }
    [[nodiscard]] std::string description() const override { return "tiles"; }
  };
  std::size_t size;

  friend detail::Executor executor_of(const TiledBackend& backend) {
    const auto devices = std::make_shared<Tiled>();
    devices->size = backend.size;
    return {.devices = devices};
  }
};

void require_error(const char* part, const std::function<void()>& work) {
  std::string message;
  try {
    work();
  } catch (const Error& error) {
    message = error.what();
  }
  require(message.find(part) != std::string::npos, part);
}

void refuse_disagreements() {
  const AnyModel model = hawkes::make_model({.spatial = "gaussian"});
  const Parameters truth{{"background_rate", 1}, {"branching_ratio", 0.5}, {"time_scale", 0.4}, {"space_scale", 0.2}};
  const Events events = simulate(model, truth, {.end = 300, .region = Rectangle{0, 10, 0, 10}}).events;
  const bool odd = mpi::rank() == 1;
  const mpi::Split split{Serial{}};
  const Likelihood same(model, events, split);
  const double value = same(truth);
  for (const char* name : {"time_scale", "branching_ratio"})
    require_error("differ in a parameter", [&] { (void)same(odd ? truth.with({{name, 0.3}}) : truth); });
  require(same(truth) == value, "the ranks go on together after an error");
  require_error("the tolerance",
                [&] { (void)Likelihood(model, events, split, {.tolerance = odd ? 1e-4 : 1e-9})(truth); });
  require_error("their events", [&] { (void)Likelihood(model, events.until(odd ? 299 : 290), split)(truth); });
  require_error("from 16 to 64",
                [&] { (void)Likelihood(model, events, mpi::Split{TiledBackend{odd ? 16U : 64U}})(truth); });
  require_error("from 0 to 16",
                [&] { (void)Likelihood(model, events, odd ? mpi::Split{TiledBackend{16}} : split)(truth); });
  int level = 0;
  MPI_Query_thread(&level);
  if (level < MPI_THREAD_SERIALIZED)
    require_error("thread level", [&] { std::async(std::launch::async, [&] { (void)same(truth); }).get(); });
}

void work_without_threads() {
  require(executor_of(OpenMp{}).threads == 1, "one thread is the default");
  refuse_disagreements();
}

}  // namespace

/// MPI's profiling interface lets a program stand in for one of its functions.
int MPI_Init_thread(int* argc, char*** argv, int required, int* provided) {
  const bool single = *argc > 1 && std::string((*argv)[1]) == "single";
  return PMPI_Init_thread(argc, argv, single ? MPI_THREAD_SINGLE : required, provided);
}

int main(int argc, char** argv) {
  const std::string mode = argc > 1 ? argv[1] : "";
#ifdef _OPENMP
  if (mode == "single") omp_set_num_threads(2);
#endif
  return mpi::run(argc, argv, [&] {
    if (mode == "single") return work_without_threads();
    compare_with_one_process(mode == "fail");
    compare_settings();
    refuse_disagreements();
  });
}
