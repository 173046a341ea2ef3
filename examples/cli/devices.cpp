// hawkes devices, and --backend opencl
#include <cstddef>
#include <string>
#include <vector>

#include "commands.hpp"
#include "terminal.hpp"

#ifdef HAWKES_HAS_OPENCL
#include <hawkes/backends/opencl.hpp>
#endif

namespace cli {

#ifdef HAWKES_HAS_OPENCL

hawkes::AnyBackend opencl_backend(const Arguments& a) {
  const hawkes::DeviceOptions options{
      .arithmetic = a.precision == "mixed" ? hawkes::Arithmetic::mixed : hawkes::Arithmetic::doubles,
      .threads = a.threads,
      .speedup = a.device_speedup};
  return hawkes::MultiDevice{
      a.devices.empty() ? std::vector{hawkes::default_device(a.precision != "mixed")} : a.devices, options};
}

int run_devices(const Arguments& a) {
  if (a.check) return check_devices(a);
  if (!a.devices.empty() || !a.precision.empty() || a.threads != 0)
    throw hawkes::InvalidInput("--devices, --precision and --threads need --check");
  Json list = Json::array();
  std::string text;
  for (const hawkes::DeviceInfo& device : hawkes::opencl_devices()) {
    list.push_back({{"number", device.number},
                    {"name", device.name},
                    {"platform", device.platform},
                    {"kind", device.kind},
                    {"compute_units", device.compute_units},
                    {"memory", device.memory},
                    {"doubles", device.doubles}});
    text += std::to_string(device.number) + ": " + device.name + " (" + device.kind + ", " + device.platform + "), " +
            std::to_string(device.compute_units) + " compute units, " +
            show(static_cast<double>(device.memory) / 1e9, 3) + " GB, " +
            (device.doubles ? "double precision\n" : "mixed precision only\n");
  }
  return print(a, {{"devices", list}}, text.empty() ? "no OpenCL platform with a device is installed\n" : text);
}

#else

hawkes::AnyBackend opencl_backend(const Arguments& /*arguments*/) {
  throw hawkes::DeviceError("this command was built without OpenCL; install its headers and loader, and build again");
}

int run_devices(const Arguments& a) { return opencl_backend(a), 1; }

#endif
}  // namespace cli
