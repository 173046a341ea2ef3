find_package(CLI11 QUIET)
if(NOT CLI11_FOUND OR NOT TARGET hawkes::geojson)
  message(STATUS "hawkes: the command is not built, because it needs CLI11 and nlohmann-json")
  return()
endif()

find_package(Threads REQUIRED)
hawkes_program(hawkes_command flags.cpp)
hawkes_group(hawkes_command commands main.cpp terminal.cpp interrupt.cpp effects.cpp reading.cpp input.cpp setting.cpp
             families.cpp estimate.cpp loglik.cpp fit.cpp sample.cpp simulate.cpp forecast.cpp score.cpp backtest.cpp
             report.cpp multivariate.cpp network.cpp neural.cpp devices.cpp magnitudes.cpp scope.cpp slow_sums.cpp
             device_check.cpp choose_model.cpp)
set_target_properties(hawkes_command PROPERTIES OUTPUT_NAME hawkes)
target_compile_definitions(hawkes_command PRIVATE HAWKES_VERSION="${PROJECT_VERSION}")
target_link_libraries(hawkes_command PRIVATE CLI11::CLI11 hawkes::geojson Threads::Threads)
if(TARGET hawkes::opencl)
  target_link_libraries(hawkes_command PRIVATE hawkes::opencl)
endif()
if(HAWKES_INSTALL)
  install(TARGETS hawkes_command OPTIONAL)
endif()
