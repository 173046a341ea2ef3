// An OpenCL driver with one platform, which fails to list its devices.
#ifndef CL_TARGET_OPENCL_VERSION
#define CL_TARGET_OPENCL_VERSION 120
#endif
#include <CL/cl_icd.h>

#include <cstddef>
#include <cstdio>
#include <cstring>
#include <string_view>

namespace {

cl_int describe_platform(cl_platform_id /*platform*/, cl_platform_info name, std::size_t room, void* out,
                         std::size_t* size) {
  const char* const text = name == CL_PLATFORM_EXTENSIONS ? "cl_khr_icd"
                           : name == CL_PLATFORM_VERSION  ? "OpenCL 1.2 broken"
                                                          : "broken";
  if (size != nullptr) *size = std::strlen(text) + 1;
  if (out != nullptr) (void)std::snprintf(static_cast<char*>(out), room, "%s", text);
  return CL_SUCCESS;
}

cl_int list_devices(cl_platform_id /*platform*/, cl_device_type type, cl_uint /*room*/, cl_device_id* /*out*/,
                    cl_uint* /*count*/) {
  if (type == CL_DEVICE_TYPE_ALL) (void)std::fputs("the broken driver was asked\n", stderr);
  return CL_OUT_OF_HOST_MEMORY;
}

/// A handle points to a pointer to its driver's table of functions.
cl_int list_platforms(cl_uint /*room*/, cl_platform_id* out, cl_uint* count) {
  static cl_icd_dispatch table{};
  static cl_icd_dispatch* platform = &table;
  table.clGetPlatformInfo = describe_platform;
  table.clGetDeviceIDs = list_devices;
  if (out != nullptr) *out = reinterpret_cast<cl_platform_id>(&platform);
  if (count != nullptr) *count = 1;
  return CL_SUCCESS;
}

}  // namespace

void* clGetExtensionFunctionAddress(const char* func_name) {
  const std::string_view name = func_name;
  return name == "clIcdGetPlatformIDsKHR" ? reinterpret_cast<void*>(list_platforms)
         : name == "clGetPlatformInfo"    ? reinterpret_cast<void*>(describe_platform)
                                          : nullptr;
}
