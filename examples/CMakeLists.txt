# The built-in models by name. The command, the tests and the benchmarks share them, so they are compiled once.
add_library(hawkes_models OBJECT EXCLUDE_FROM_ALL cli/models.cpp)
hawkes_configure(hawkes_models)
target_include_directories(hawkes_models PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})

add_subdirectory(cli)

foreach(example first user_kernel maximum_likelihood em moments posterior simulate forecast backtest network nonlinear
                neural)
  hawkes_program(${example} ${example}.cpp)
endforeach()

if(TARGET hawkes::opencl)
  hawkes_program(opencl opencl.cpp)
  target_link_libraries(opencl PRIVATE hawkes::opencl)
endif()
if(TARGET hawkes::mpi)
  hawkes_program(mpi_chains mpi_chains.cpp)
  target_link_libraries(mpi_chains PRIVATE hawkes::mpi $<TARGET_NAME_IF_EXISTS:hawkes::opencl>)
endif()
