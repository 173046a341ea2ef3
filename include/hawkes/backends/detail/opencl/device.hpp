// One OpenCL device: its context, its limits and the programs that were built for it.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "hawkes/backends/opencl/api.hpp"

namespace hawkes::detail::cl {

/// Safe to share between threads.
class Device {
 public:
  Device(cl_device_id id, std::size_t number) : id_(id), info_(info_of(id, number)) {
    cl_int status = CL_SUCCESS;
    const std::array<cl_context_properties, 3> properties{
        CL_CONTEXT_PLATFORM, reinterpret_cast<cl_context_properties>(property<cl_platform_id>(id, CL_DEVICE_PLATFORM)),
        0};
    context_.reset(clCreateContext(properties.data(), 1, &id, nullptr, nullptr, &status));
    check(status, concat({"open ", label()}));
  }

  /// A device is opened once and stays open, so that each program is built once. It is never closed: at exit, a driver
  /// may be gone before our destructors run.
  static Device& numbered(std::size_t number) {
    static std::mutex mutex;
    static auto* const opened = new std::map<std::size_t, Device>;
    const std::scoped_lock lock(mutex);
    const std::vector<cl_device_id> devices = all_devices();
    if (devices.empty())
      fail<DeviceError>(
          {"no OpenCL platform with a device is installed; install a driver, such as pocl-opencl-icd for the CPU"});
    if (number >= devices.size())
      fail<DeviceError>(
          {"there is no OpenCL device ", number, "; the devices are numbered from 0 to ", devices.size() - 1});
    return opened->try_emplace(number, devices[number], number).first->second;
  }

  [[nodiscard]] cl_device_id id() const { return id_; }
  [[nodiscard]] cl_context context() const { return context_.get(); }
  [[nodiscard]] const DeviceInfo& info() const { return info_; }
  [[nodiscard]] std::string label() const { return concat({"device ", info_.number, " (", info_.name, ")"}); }

  [[nodiscard]] Queue make_queue() const {
    cl_int status = CL_SUCCESS;
    Queue queue(clCreateCommandQueue(context(), id_, 0, &status));
    check(status, concat({"make a queue on ", label()}));
    return queue;
  }

  /// Builds `source` unless it has been built before.
  Function function(const std::string& source, const char* name) {
    const std::scoped_lock lock(mutex_);
    Program& program = programs_[source];
    if (!program) program = build(source);
    cl_int status = CL_SUCCESS;
    Function made(clCreateKernel(program.get(), name, &status));
    check(status, concat({"load a kernel on ", label()}));
    return made;
  }

 private:
  [[nodiscard]] Program build(const std::string& source) const {
    cl_int status = CL_SUCCESS;
    const char* text = source.c_str();
    Program program(clCreateProgramWithSource(context(), 1, &text, nullptr, &status));
    check(status, concat({"take a program on ", label()}));
    status = clBuildProgram(program.get(), 1, &id_, "-cl-std=CL1.2 -w", nullptr, nullptr);
    if (status == CL_SUCCESS) return program;
    std::string log =
        text_of([&](auto... rest) { return clGetProgramBuildInfo(program.get(), id_, CL_PROGRAM_BUILD_LOG, rest...); });
    std::replace(log.begin(), log.end(), '\n', ' ');
    fail<DeviceError>({"the OpenCL program failed to build on ", label(), " with error ", status, "; its log: ", log});
  }

  cl_device_id id_;
  DeviceInfo info_;
  Context context_;
  std::mutex mutex_;
  std::map<std::string, Program> programs_;
};

}  // namespace hawkes::detail::cl
