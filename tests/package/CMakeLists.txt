# A user's project. It sets no build type, so it also shows that the library works without optimisation.
cmake_minimum_required(VERSION 3.22)
project(consumer CXX)
add_executable(consumer consumer.cpp)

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
target_link_libraries(consumer PRIVATE hawkes::hawkes)

# As one file, which takes less work in all.
set_target_properties(hawkes_compiled PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
add_executable(on_compiled consumer.cpp)
target_link_libraries(on_compiled PRIVATE hawkes::compiled)

foreach(component opencl mpi geojson)
  if(WITH_${component})
    find_package(hawkes REQUIRED COMPONENTS ${component})
    target_link_libraries(on_compiled PRIVATE hawkes::${component})
  endif()
endforeach()
