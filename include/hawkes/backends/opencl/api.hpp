// The OpenCL 1.2 C API with owned handles and errors as exceptions, and the list of devices.
#pragma once

#ifndef CL_TARGET_OPENCL_VERSION
#define CL_TARGET_OPENCL_VERSION 120
#endif
#ifndef CL_USE_DEPRECATED_OPENCL_1_2_APIS
#define CL_USE_DEPRECATED_OPENCL_1_2_APIS
#endif
#ifdef __APPLE__
#include <OpenCL/opencl.h>
#else
#include <CL/cl.h>
#endif

#include <array>
#include <concepts>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "hawkes/core/error.hpp"

namespace hawkes {

/// One OpenCL device, as opencl_devices lists it.
struct DeviceInfo {
  std::size_t number = 0;  ///< Counted over all platforms.
  std::string name;
  std::string platform;
  std::string kind;  ///< "gpu", "cpu" or "accelerator".
  std::size_t compute_units = 0;
  std::size_t memory = 0;  ///< In bytes.
  bool doubles = false;
};

namespace detail::cl {

inline void check(cl_int status, std::string_view action) {
  if (status == CL_SUCCESS) return;
  const bool memory =
      status == CL_MEM_OBJECT_ALLOCATION_FAILURE || status == CL_OUT_OF_RESOURCES || status == CL_OUT_OF_HOST_MEMORY;
  fail<DeviceError>(
      {"OpenCL failed to ", action, " with error ", status, memory ? ": too little memory or other resources" : ""});
}

template <class Pointer, auto Release>
requires std::invocable<decltype(Release), Pointer>
struct Releaser {
  void operator()(Pointer handle) const { Release(handle); }
};

template <class Pointer, auto Release>
using Handle = std::unique_ptr<std::remove_pointer_t<Pointer>, Releaser<Pointer, Release>>;
using Context = Handle<cl_context, clReleaseContext>;
using Queue = Handle<cl_command_queue, clReleaseCommandQueue>;
using Program = Handle<cl_program, clReleaseProgram>;
using Function = Handle<cl_kernel, clReleaseKernel>;
using Event = Handle<cl_event, clReleaseEvent>;
using Memory = Handle<cl_mem, clReleaseMemObject>;

/// `query(size, buffer, size_out)` is one of the calls that give a string.
template <std::invocable<std::size_t, void*, std::size_t*> Query>
std::string text_of(const Query& query) {
  std::size_t size = 0;
  check(query(std::size_t{0}, nullptr, &size), "describe itself");
  std::string text(size + 1, '\0');
  check(query(size, text.data(), nullptr), "describe itself");
  return text.substr(0, text.find('\0'));
}

template <std::copy_constructible T>
T property(cl_device_id device, cl_device_info name) {
  std::array<T, 1> value{};
  check(clGetDeviceInfo(device, name, sizeof value, value.data(), nullptr), "describe a device");
  return value[0];
}

/// Empty if there is no platform. One that fails to list its devices is skipped.
inline std::vector<cl_device_id> all_devices() {
  constexpr cl_int no_platform = -1001;  // CL_PLATFORM_NOT_FOUND_KHR, from the loader
  cl_uint count = 0;
  const cl_int status = clGetPlatformIDs(0, nullptr, &count);
  if (status == no_platform || (status == CL_SUCCESS && count == 0)) return {};
  check(status, "list the platforms");
  std::vector<cl_platform_id> platforms(count);
  check(clGetPlatformIDs(count, platforms.data(), nullptr), "list the platforms");
  std::vector<cl_device_id> devices;
  for (cl_platform_id platform : platforms) {
    // One broken driver must not hide the others' devices.
    if (clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 0, nullptr, &count) != CL_SUCCESS || count == 0) continue;
    std::vector<cl_device_id> own(count);
    if (clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, count, own.data(), nullptr) == CL_SUCCESS)
      devices.insert(devices.end(), own.begin(), own.end());
  }
  return devices;
}

/// A driver from before OpenCL 1.2 may refuse the question where the answer is no.
inline bool has_doubles(cl_device_id device) {
  cl_device_fp_config config = 0;
  return clGetDeviceInfo(device, CL_DEVICE_DOUBLE_FP_CONFIG, sizeof config, &config, nullptr) == CL_SUCCESS &&
         config != 0;
}

inline DeviceInfo info_of(cl_device_id device, std::size_t number) {
  const auto type = property<cl_device_type>(device, CL_DEVICE_TYPE);
  auto* const platform = property<cl_platform_id>(device, CL_DEVICE_PLATFORM);
  return {number,
          text_of([&](auto... rest) { return clGetDeviceInfo(device, CL_DEVICE_NAME, rest...); }),
          text_of([&](auto... rest) { return clGetPlatformInfo(platform, CL_PLATFORM_NAME, rest...); }),
          (type & CL_DEVICE_TYPE_GPU) != 0   ? "gpu"
          : (type & CL_DEVICE_TYPE_CPU) != 0 ? "cpu"
                                             : "accelerator",
          property<cl_uint>(device, CL_DEVICE_MAX_COMPUTE_UNITS),
          property<cl_ulong>(device, CL_DEVICE_GLOBAL_MEM_SIZE),
          has_doubles(device)};
}

}  // namespace detail::cl

/// Every device of every platform. Empty if there is none.
inline std::vector<DeviceInfo> opencl_devices() {
  std::vector<DeviceInfo> found;
  for (cl_device_id device : detail::cl::all_devices()) found.push_back(detail::cl::info_of(device, found.size()));
  return found;
}

/// The number of the first GPU that has the precision, or else of the first device that has, or else 0.
inline std::size_t default_device(bool doubles = true, const std::vector<DeviceInfo>& devices = opencl_devices()) {
  for (const bool any_kind : {false, true}) {
    for (const DeviceInfo& device : devices) {
      if ((any_kind || device.kind == "gpu") && (device.doubles || !doubles)) return device.number;
    }
  }
  return 0;
}

}  // namespace hawkes
