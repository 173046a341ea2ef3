add_subdirectory(cli)

# The README's program stands on the headers alone, so that it runs without building the library.
add_executable(first first.cpp)
hawkes_configure(first)
target_link_libraries(first PRIVATE hawkes::hawkes)

foreach(example terms compare user_kernel maximum_likelihood em moments posterior simulate forecast backtest network nonlinear
                neural aftershocks)
  hawkes_program(${example} ${example}.cpp)
endforeach()

if(TARGET hawkes::geojson)
  hawkes_program(outbreak outbreak.cpp)
  target_link_libraries(outbreak PRIVATE hawkes::geojson)
endif()
if(TARGET hawkes::opencl)
  hawkes_program(opencl opencl.cpp)
  target_link_libraries(opencl PRIVATE hawkes::opencl)
endif()
if(TARGET hawkes::mpi)
  hawkes_program(mpi_chains mpi_chains.cpp)
  target_link_libraries(mpi_chains PRIVATE hawkes::mpi $<TARGET_NAME_IF_EXISTS:hawkes::opencl>)
endif()
