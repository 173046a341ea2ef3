// Results in the user's dates, degrees and units, and where they are written.
#include <fcntl.h>
#include <unistd.h>

#include <cmath>
#include <cstddef>
#include <filesystem>
#include <numbers>
#include <string>
#include <vector>

#include "support/cases.hpp"
#include "support/files.hpp"

namespace {

/// Days from noon on 1 March 2021, and km from a place near the date line.
Frame fiji_frame() { return {{TimeUnit::days, 1614600000}, Projection{179.98, -18}}; }

}  // namespace

TEST_CASE("a descriptor is written where it stands, and a link is followed to a file that is not there yet") {
  const Folder folder;
  const std::string log = folder.write("log", "before\n");
  const int descriptor = ::open(log.c_str(), O_WRONLY | O_APPEND);
  const std::string name = "/dev/fd/" + std::to_string(descriptor);
  std::filesystem::create_symlink(name, folder / "to-log");
  for (const std::string& path : {name, folder / "to-log"}) {
    CHECK(is_stream(path));
    check_writable(path);
    write_csv(path, Events({1.0}));
  }
  ::close(descriptor);
  CHECK(contents_of(log) == "before\ntime\n1\ntime\n1\n");
  CHECK_ERROR(FileError, name, check_writable(name));

  std::filesystem::create_symlink("second", folder / "first");
  std::filesystem::create_symlink("target.csv", folder / "second");
  CHECK(!is_stream(folder / "first"));
  write_csv(folder / "first", Events({2.0}));
  CHECK(std::filesystem::is_symlink(folder / "first"));
  CHECK(contents_of(folder / "target.csv") == "time\n2\n");
  std::filesystem::create_symlink("loop", folder / "loop");
  CHECK_ERROR(FileError, "symbolic links", write_csv(folder / "loop", Events({2.0})));
}

TEST_CASE("simulated events come back in dates and degrees, and scales in their units") {
  const Fitted fitted = fit(spatial_model, spatial_events(200).with_frame(fiji_frame()));
  CHECK(fitted.units().at("time_scale") == "days");
  CHECK_THAT(to_table(fitted), has("per day\n") && has(" km\n"));
  CHECK_THAT(to_table(fit(spatial_model, spatial_events(200))), !has("unit"));
  const Simulation path = simulate(fitted, {.end = 250});
  const Folder folder;
  write_csv(folder / "path.csv", path);
  CHECK(read_csv(folder / "path.csv").warnings.empty());
  const Events back =
      read_csv(folder / "path.csv", {.time = "date", .axis = fiji_frame().axis, .projection = fiji_frame().projection})
          .events;
  REQUIRE((back.size() == path.events.size() && back.size() > 50));
  for (std::size_t i = 0; i < back.size(); ++i) {
    CHECK_THAT(back.time()[i], WithinAbs(path.events.time()[i], 1e-3 / 86400));
    CHECK_THAT(std::hypot(back.x()[i] - path.events.x()[i], back.y()[i] - path.events.y()[i]), WithinAbs(0, 1e-4));
  }
}

TEST_CASE("a cell keeps its area in degrees, across the date line and round a pole") {
  Random random(1);
  int cut = 0;
  for (int turn = 0; turn < 300; ++turn) {
    const Projection projection{random.uniform(170, 190), turn % 10 == 0   ? 89
                                                          : turn % 10 == 1 ? -89
                                                                           : random.uniform(-70, 70)};
    const Rectangle cell{random.uniform(-900, -300), random.uniform(300, 900), random.uniform(-900, -300),
                         random.uniform(300, 900)};
    const auto rings = detail::outline_in_degrees(cell, projection);
    cut += rings.size() > 1 ? 1 : 0;
    double area = 0;
    constexpr double degree = std::numbers::pi / 180;
    for (const detail::DegreeRing& ring : rings) {
      for (std::size_t k = 0; k < ring.size(); ++k) {
        const detail::Place& to = ring[(k + 1) % ring.size()];
        CHECK(std::abs(to.x) <= 180);
        area -= (to.x - ring[k].x) * degree * std::sin((to.y + ring[k].y) / 2 * degree);
      }
    }
    CHECK_THAT(area * std::pow(Projection::earth_radius, 2), WithinRel(cell.area(), 0.01));
  }
  CHECK(cut > 100);
}
