find_package(benchmark REQUIRED)
hawkes_program(hawkes_benchmarks)
hawkes_group(hawkes_benchmarks all main.cpp likelihoods.cpp regions.cpp quakes.cpp tasks.cpp types.cpp)
target_link_libraries(hawkes_benchmarks PRIVATE benchmark::benchmark $<TARGET_NAME_IF_EXISTS:hawkes::opencl>)

hawkes_program(hawkes_calibration)
hawkes_group(hawkes_calibration calibration
  calibration/main.cpp calibration/intervals.cpp calibration/starts.cpp calibration/warnings.cpp calibration/regions.cpp
  calibration/quakes.cpp calibration/flexible.cpp calibration/types.cpp)
