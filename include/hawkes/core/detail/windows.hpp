// The few calls that the library makes to Windows. They have names of our own, since <windows.h> would define macros
// such as `near` and `far` in the user's program.
#pragma once

#ifdef _WIN32
#ifndef _WIN64
#error "hawkes supports only 64-bit Windows"
#endif

#include <array>
#include <cstdint>

namespace hawkes::detail::windows {

/// MEMORYSTATUSEX.
struct MemoryStatus {
  std::uint32_t length = sizeof(MemoryStatus);
  std::uint32_t load = 0;
  std::uint64_t physical = 0;
  std::array<std::uint64_t, 6> others = {};
};

/// BY_HANDLE_FILE_INFORMATION.
struct FileInformation {
  std::array<std::uint32_t, 7> attributes_and_times = {};
  std::uint32_t volume = 0;
  std::array<std::uint32_t, 3> size_and_links = {};
  std::array<std::uint32_t, 2> index = {};
};

int file_information(std::intptr_t file, FileInformation* found) __asm__("GetFileInformationByHandle");
int close_handle(std::intptr_t handle) __asm__("CloseHandle");
int memory_status(MemoryStatus* status) __asm__("GlobalMemoryStatusEx");
int module_handle(std::uint32_t flags, const void* address, void** found) __asm__("GetModuleHandleExW");
int move_file(const char* from, const char* to, std::uint32_t flags) __asm__("MoveFileExA");
std::intptr_t create_file(const char* path, std::uint32_t access, std::uint32_t sharing, void* security,
                          std::uint32_t disposition, std::uint32_t attributes, void* model) __asm__("CreateFileA");
std::uint32_t file_attributes(const char* path) __asm__("GetFileAttributesA");
std::uint32_t last_error() __asm__("GetLastError");

/// Keeps the DLL that holds this address loaded until the process ends.
inline void keep_loaded(const void* address) {
  constexpr std::uint32_t pin = 1;
  constexpr std::uint32_t from_address = 4;
  void* found = nullptr;
  (void)module_handle(pin | from_address, address, &found);
}

}  // namespace hawkes::detail::windows
#endif
