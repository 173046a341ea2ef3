find_package(Catch2 REQUIRED)
include(Catch)

hawkes_program(hawkes_tests)
hawkes_group(hawkes_tests linear
  support/support_test.cpp numeric/numeric_test.cpp numeric/containers_test.cpp core/core_test.cpp
  kernels/kernels_test.cpp summation/tolerance_test.cpp backends/threads_test.cpp backends/external_pool_test.cpp
  engine/likelihood_test.cpp optimize/estimators_test.cpp sample/samplers_test.cpp
  simulate/simulate_test.cpp forecast/forecast_test.cpp examples/examples_test.cpp docs/accuracy_test.cpp)
hawkes_group(hawkes_tests others
  multivariate/multivariate_test.cpp multivariate/network_test.cpp neural/nonlinear_test.cpp neural/neural_test.cpp
  io/read_csv_test.cpp io/formats_test.cpp io/report_test.cpp io/tables_test.cpp docs/api_test.cpp)
hawkes_group(hawkes_tests answers
  core/windows_test.cpp backends/interrupt_test.cpp engine/cells_test.cpp engine/review_test.cpp optimize/maxima_test.cpp
  optimize/profile_test.cpp optimize/coarse_test.cpp sample/modes_test.cpp multivariate/overfit_test.cpp
  forecast/gap_test.cpp forecast/leak_test.cpp numeric/gamma_test.cpp kernels/tapered_test.cpp
  summation/far_field_test.cpp core/magnitudes_test.cpp forecast/quakes_test.cpp docs/quakes_page_test.cpp
  forecast/sequences_test.cpp forecast/degenerate_test.cpp)
hawkes_group(hawkes_tests composed
  summation/targets_test.cpp engine/terms_test.cpp engine/products_test.cpp forecast/score_test.cpp
  forecast/families_test.cpp io/meaning_test.cpp core/boundary_test.cpp backgrounds/map_test.cpp engine/setting_test.cpp
  engine/confounding_test.cpp forecast/level_test.cpp io/setting_files_test.cpp flexible/sums_test.cpp
  flexible/learning_test.cpp sample/no_u_turn_test.cpp kernels/check_test.cpp kernels/gamma_kernel_test.cpp
  optimize/unconstrained_test.cpp)
hawkes_group(hawkes_tests types
  multivariate/terms_test.cpp multivariate/fits_test.cpp multivariate/live_test.cpp sample/guide_test.cpp
  forecast/history_test.cpp optimize/short_cuts_test.cpp io/times_test.cpp io/doubts_test.cpp io/clocks_test.cpp
  io/own_units_test.cpp summation/lattice_test.cpp engine/combinations_test.cpp forecast/doubtful_test.cpp
  multivariate/type_names_test.cpp multivariate/one_type_test.cpp multivariate/intervals_test.cpp
  multivariate/fixed_test.cpp
  optimize/ridge_test.cpp estimation/fitted_test.cpp estimation/search_test.cpp diagnostics/every_family_test.cpp
  core/clock_test.cpp multivariate/live_stream_test.cpp)
target_sources(hawkes_tests PRIVATE support/allocations.cpp support/folders.cpp)
target_include_directories(hawkes_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/examples)
set_source_files_properties(support/folders.cpp PROPERTIES COMPILE_DEFINITIONS
  "HAWKES_TESTS_DIR=\"${CMAKE_CURRENT_SOURCE_DIR}\";HAWKES_BIN_DIR=\"${PROJECT_BINARY_DIR}/bin\"")
# The work is in the library, which keeps its own flags. The tests' own files build much faster with less.
set(HAWKES_TEST_FLAGS $<$<CONFIG:Release>:-O1> CACHE STRING "Further flags for the tests' own files")
target_compile_options(hawkes_tests PRIVATE ${HAWKES_TEST_FLAGS})
# The linker keeps the first copy of an inline function, which must be the optimised one.
target_link_options(hawkes_tests PRIVATE $<TARGET_OBJECTS:hawkes_compiled>)
if(Catch2_VERSION VERSION_LESS 3)
  target_sources(hawkes_tests PRIVATE support/main.cpp)
  set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS -O0)
  target_link_libraries(hawkes_tests PRIVATE Catch2::Catch2)
else()
  target_link_libraries(hawkes_tests PRIVATE Catch2::Catch2WithMain)
endif()

# `cmake --build build --target all_tests` builds what ctest needs, and not each example by itself.
add_custom_target(all_tests)
add_dependencies(all_tests hawkes_tests)

if(TARGET hawkes::geojson)
  hawkes_group(hawkes_tests linear io/geojson_test.cpp)
  target_link_libraries(hawkes_tests PRIVATE hawkes::geojson)
endif()

if(TARGET hawkes_command)
  hawkes_group(hawkes_tests others examples/command_test.cpp examples/flags_test.cpp examples/answers_test.cpp
                                   examples/families_command_test.cpp examples/regions_command_test.cpp
                                   examples/quakes_command_test.cpp examples/flexible_command_test.cpp
                                   examples/types_command_test.cpp examples/files_command_test.cpp
                                   examples/pipeline_command_test.cpp docs/api_command_test.cpp)
  hawkes_group(hawkes_tests spec spec/spec_test.cpp spec/capabilities_test.cpp spec/remedies_test.cpp)
  target_link_libraries(hawkes_tests PRIVATE hawkes::spec)
  add_dependencies(all_tests hawkes_command)
else()
  message(STATUS "hawkes: the command's tests are left out, because it is not built")
endif()

if(TARGET hawkes::opencl)
  hawkes_group(hawkes_tests linear backends/opencl_test.cpp backends/device_sharing_test.cpp)
  target_link_libraries(hawkes_tests PRIVATE hawkes::opencl)
  add_library(broken_driver MODULE backends/broken_driver.cpp)
  hawkes_configure(broken_driver)
  target_include_directories(broken_driver SYSTEM PRIVATE ${OpenCL_INCLUDE_DIRS})
  set_target_properties(broken_driver PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  add_dependencies(all_tests broken_driver)
  find_program(OCLGRIND oclgrind)
  if(OCLGRIND)
    add_test(NAME "Oclgrind finds no race or bad access"
             COMMAND ${OCLGRIND} --data-races --check-api $<TARGET_FILE:hawkes_tests> [oclgrind])
    set_tests_properties("Oclgrind finds no race or bad access" PROPERTIES
                         FAIL_REGULAR_EXPRESSION "data race|Invalid|divergence|OCLGRIND|Oclgrind")
  else()
    message(STATUS "hawkes: the test for races on devices is left out, because Oclgrind was not found")
  endif()
else()
  message(STATUS "hawkes: the OpenCL tests are left out, because OpenCL was not found")
endif()
catch_discover_tests(hawkes_tests PROPERTIES ENVIRONMENT "POCL_DEVICES=pthread pthread" TIMEOUT 600)

if(TARGET hawkes::mpi)
  hawkes_program(hawkes_mpi_test backends/mpi_test.cpp)
  target_link_libraries(hawkes_mpi_test PRIVATE hawkes::mpi $<TARGET_NAME_IF_EXISTS:hawkes::opencl>)
  target_compile_options(hawkes_mpi_test PRIVATE -O0)
  target_link_options(hawkes_mpi_test PRIVATE $<TARGET_OBJECTS:hawkes_compiled>)
  add_dependencies(all_tests hawkes_mpi_test)
  foreach(ranks 2 3)
    add_test(NAME "MPI: ${ranks} ranks give the results of one process"
             COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:hawkes_mpi_test>)
    list(APPEND mpi_tests "MPI: ${ranks} ranks give the results of one process")
  endforeach()
  set(failing "MPI: a failing rank ends the job with a message")
  add_test(NAME ${failing} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 $<TARGET_FILE:hawkes_mpi_test> fail)
  set_tests_properties(${failing} PROPERTIES PASS_REGULAR_EXPRESSION "error on rank 1: the disk is full")
  set(single "MPI: without support for threads, a rank has one")
  add_test(NAME ${single} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 $<TARGET_FILE:hawkes_mpi_test> single)
  set_tests_properties(${single} PROPERTIES PASS_REGULAR_EXPRESSION "supports no threads" FAIL_REGULAR_EXPRESSION "error")
  # Open MPI otherwise refuses to run as root, as in a container, or with more ranks than cores.
  set(open_mpi OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
               PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMP_NUM_THREADS=1)
  set_tests_properties(${mpi_tests} ${failing} ${single} PROPERTIES ENVIRONMENT "${open_mpi}" TIMEOUT 200 PROCESSORS 2)
else()
  message(STATUS "hawkes: the MPI tests are left out, because MPI was not found")
endif()

include(backends/plugin.cmake)

set(number 0)
foreach(complaint "a kernel needs .cdf" "must be templates over hawkes::Number" "a spatial kernel was given as the temporal"
                  "a policy needs .parameters" "a background needs .rate" "only one factor of a background"
                  "use hawkes::math::log" "use hawkes::math::log" "use hawkes::math::log" "write hawkes::math::select"
                  "use hawkes::math::log")
  math(EXPR number "${number} + 1")
  add_test(NAME "broken policy ${number} gets a readable compile error"
           COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only -DBROKEN=${number} -I${PROJECT_SOURCE_DIR}/include
                   "-I$<JOIN:$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>,;-I>" -DHAWKES_COMPILED
                   ${CMAKE_CURRENT_SOURCE_DIR}/kernels/broken_policy.cpp COMMAND_EXPAND_LISTS)
  set_tests_properties("broken policy ${number} gets a readable compile error"
                       PROPERTIES PASS_REGULAR_EXPRESSION "hawkes: [^\n]*${complaint}")
endforeach()

set(unsafe -ffast-math -Ofast -ffinite-math-only -funsafe-math-optimizations)
if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
  list(APPEND unsafe -fno-honor-nans -fno-honor-infinities)
endif()
foreach(flag IN LISTS unsafe)
  add_test(NAME "the library refuses ${flag}"
           COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -O1 -S -o /dev/null ${flag} -I${PROJECT_SOURCE_DIR}/include
                   -x c++ ${PROJECT_SOURCE_DIR}/include/hawkes/numeric/detail/pack_math.hpp)
  set_tests_properties("the library refuses ${flag}" PROPERTIES PASS_REGULAR_EXPRESSION "hawkes gives wrong results")
endforeach()

add_test(NAME "package: versions of the library and of the compiler are checked"
         COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DCXX=${CMAKE_CXX_COMPILER} -DVERSION=${PROJECT_VERSION}
                 -DWORK=${CMAKE_CURRENT_BINARY_DIR}/versions -P ${CMAKE_CURRENT_SOURCE_DIR}/package/versions.cmake)
function(hawkes_package_test route programs claim)
  add_test(NAME "package: ${claim}"
           COMMAND ${CMAKE_COMMAND} -DROUTE=${route} -DPROGRAMS=${programs} -DSOURCE=${PROJECT_SOURCE_DIR}
                   -DBUILD=${PROJECT_BINARY_DIR} -DCXX=${CMAKE_CXX_COMPILER} -DOPENCL=${hawkes_opencl_FOUND}
                   -DMPI=${hawkes_mpi_FOUND} -DGEOJSON=${hawkes_geojson_FOUND}
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/package/consume.cmake)
  # They take longest, so they start first.
  set_tests_properties("package: ${claim}" PROPERTIES COST 1000)
endfunction()
option(HAWKES_TEST_EVERY_ROUTE "Also test projects that build hawkes::compiled themselves, which takes minutes" OFF)
if(HAWKES_TEST_EVERY_ROUTE)
  hawkes_package_test(archive on_headers,on_compiled,on_native "a project fits a model with the installed sources")
  hawkes_package_test(fetched on_headers,on_compiled,on_native "a project fits a model with the fetched library")
else()
  hawkes_package_test(archive "" "a project can use the installed sources, and export what links them")
  hawkes_package_test(fetched on_headers "a project fits a model with the fetched headers")
endif()
if(HAWKES_INSTALL_COMPILED)
  hawkes_package_test(prebuilt on_compiled,on_native "a project fits a model with the prebuilt library, whatever its flags")
  add_dependencies(all_tests hawkes_spec)
endif()
add_test(NAME "a folder includes only those that it stands on"
         COMMAND ${CMAKE_COMMAND} -DHEADERS=${PROJECT_SOURCE_DIR}/include/hawkes -P ${CMAKE_CURRENT_SOURCE_DIR}/package/layers.cmake)
add_test(NAME "a program on the compiled library does not parse the recipe of a model"
         COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -MM -DHAWKES_COMPILED -I${PROJECT_SOURCE_DIR}/include
                 "-I$<JOIN:$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>,;-I>"
                 ${PROJECT_SOURCE_DIR}/examples/first.cpp COMMAND_EXPAND_LISTS)
set_tests_properties("a program on the compiled library does not parse the recipe of a model"
                     PROPERTIES FAIL_REGULAR_EXPRESSION "/detail/(recipe|setting|clusters|catalogue|[a-z_]+_impl)\\.hpp")
add_test(NAME "no message of the library names a flag"
         COMMAND ${CMAKE_COMMAND} -DHEADERS=${PROJECT_SOURCE_DIR}/include/hawkes -P ${CMAKE_CURRENT_SOURCE_DIR}/package/no_flags.cmake)

include(docs/snippets.cmake)
