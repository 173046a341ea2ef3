// The OpenCL backend that a Spec names, and the operation `devices`.
#pragma once

#include <string>
#include <vector>

#include "hawkes/backends/opencl.hpp"
#include "hawkes/spec/detail/context.hpp"
#include "hawkes/spec/detail/opencl_check.hpp"

namespace hawkes::detail::spec {

inline void list_devices(Context& context) {
  const Arguments& a = context.arguments;
  if (!a.devices.empty() || !a.precision.empty() || a.threads != 0)
    fail({"`devices`, `precision` and `threads` need `check`"});
  Record& list = context.result.record["devices"] = Record::List();
  std::string& text = context.result.text;
  for (const DeviceInfo& device : opencl_devices()) {
    list.push_back({{"number", device.number},
                    {"name", device.name},
                    {"platform", device.platform},
                    {"kind", device.kind},
                    {"compute_units", device.compute_units},
                    {"memory", device.memory},
                    {"doubles", device.doubles}});
    text += concat({device.number, ": ", device.name, " (", device.kind, ", ", device.platform, "), ",
                    device.compute_units, " compute units, ", show(static_cast<double>(device.memory) / 1e9, 3),
                    " GB, ", device.doubles ? "double precision\n" : "mixed precision only\n"});
  }
  if (text.empty()) text = concat({"no OpenCL platform with a device is installed\n"});
}

inline void add_opencl(Components& components) {
  components.devices = [](const Arguments& a) -> AnyBackend {
    const bool mixed = a.precision == "mixed";
    return MultiDevice{a.devices.empty() ? std::vector{default_device(!mixed)} : a.devices,
                       {.arithmetic = mixed ? Arithmetic::mixed : Arithmetic::doubles,
                        .threads = a.thread_count(),
                        .speedup = a.device_speedup}};
  };
  components.run_devices = [](Context& context) {
    context.arguments.check ? check_devices(context) : list_devices(context);
  };
}

}  // namespace hawkes::detail::spec
