# A user's project. It sets no build type, so its own files are not optimised.
cmake_minimum_required(VERSION 3.22)
project(consumer CXX)

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(hawkes GIT_REPOSITORY ${REPOSITORY} GIT_TAG release)
  FetchContent_MakeAvailable(hawkes)
  if(TARGET hawkes_tests OR TARGET hawkes_command OR CMAKE_BUILD_TYPE)
    message(FATAL_ERROR "as a subproject, hawkes added its own programs or set the build type")
  endif()
else()
  find_package(hawkes 0.1 REQUIRED)
endif()
math(EXPR number "${hawkes_VERSION_MAJOR} * 10000 + ${hawkes_VERSION_MINOR} * 100 + ${hawkes_VERSION_PATCH}")
set_source_files_properties(consumer.cpp PROPERTIES COMPILE_DEFINITIONS
                            "EXPECTED_VERSION=\"${hawkes_VERSION}\";EXPECTED_NUMBER=${number};EXPECTED_OPTIMISED")

add_executable(on_headers consumer.cpp)
target_link_libraries(on_headers PRIVATE hawkes::hawkes)

add_executable(on_compiled consumer.cpp)
target_link_libraries(on_compiled PRIVATE hawkes::compiled)
foreach(component opencl mpi geojson)
  if(WITH_${component})
    find_package(hawkes REQUIRED COMPONENTS ${component})
    target_link_libraries(on_compiled PRIVATE hawkes::${component})
  endif()
endforeach()

# With wider vectors than the library's, Eigen allocates differently.
add_executable(on_native consumer.cpp)
target_link_libraries(on_native PRIVATE hawkes::compiled)
target_compile_options(on_native PRIVATE -march=native)

# Its containers differ from the library's, so it must not link.
add_executable(other_containers EXCLUDE_FROM_ALL one_likelihood.cpp)
target_link_libraries(other_containers PRIVATE hawkes::compiled)
target_compile_definitions(other_containers PRIVATE _GLIBCXX_DEBUG)

# CMake refuses to generate this if the export needs a target that it cannot name.
add_library(wrapper STATIC EXCLUDE_FROM_ALL consumer.cpp)
target_link_libraries(wrapper PRIVATE hawkes::compiled PUBLIC hawkes::spec $<TARGET_NAME_IF_EXISTS:hawkes::geojson>)
install(TARGETS wrapper EXPORT wrapper-targets)
install(EXPORT wrapper-targets DESTINATION share/wrapper)

get_target_property(prebuilt hawkes_compiled IMPORTED)
message(STATUS "the library is prebuilt: ${prebuilt}")
