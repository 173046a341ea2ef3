# Builds and runs the project in this folder against a copy of the library outside the checkout.
#   ROUTE=installed  from the CPack source archive, installed, with each optional component that this machine has
#   ROUTE=fetched    through FetchContent from a git repository, as if all that is optional were absent
execute_process(COMMAND mktemp -d OUTPUT_VARIABLE work OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)

function(run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY ${work} RESULT_VARIABLE status OUTPUT_VARIABLE log ERROR_VARIABLE log)
  if(NOT status EQUAL 0)
    file(REMOVE_RECURSE ${work})
    message(FATAL_ERROR "${ARGN}\n${log}")
  endif()
endfunction()

set(configure ${CMAKE_COMMAND} -DCMAKE_CXX_COMPILER=${CXX})
run(${configure} -S ${SOURCE} -B archive -DHAWKES_BUILD_EXAMPLES=OFF)
run(${CMAKE_CPACK_COMMAND} --config archive/CPackSourceConfig.cmake -B archive)
file(GLOB archive ${work}/archive/hawkes-*.tar.gz)
run(${CMAKE_COMMAND} -E tar xf ${archive})
file(GLOB unpacked ${work}/hawkes-*)
if(EXISTS ${unpacked}/.git)
  message(FATAL_ERROR "the source archive holds .git")
endif()

if(ROUTE STREQUAL "installed")
  run(${configure} -S ${unpacked} -B library -DHAWKES_BUILD_EXAMPLES=OFF)
  run(${CMAKE_COMMAND} --install library --prefix "${work}/a prefix")
  file(REMOVE_RECURSE ${unpacked} ${work}/library)
  set(options "-DCMAKE_PREFIX_PATH=${work}/a prefix" -DWITH_opencl=${OPENCL} -DWITH_mpi=${MPI} -DWITH_geojson=${GEOJSON})
else()
  set(git git -C ${unpacked} -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false)
  run(${git} init)
  run(${git} add .)
  run(${git} commit -m "All of it")
  run(${git} tag release)
  set(options -DREPOSITORY=file://${unpacked} -DCMAKE_DISABLE_FIND_PACKAGE_OpenMP=ON
              -DCMAKE_DISABLE_FIND_PACKAGE_OpenCL=ON -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON
              -DCMAKE_DISABLE_FIND_PACKAGE_nlohmann_json=ON)
endif()
run(${configure} -S ${CMAKE_CURRENT_LIST_DIR} -B consumer ${options})
# Each route builds one of the two, since either compiles nearly all the library.
set(program consumer)
if(ROUTE STREQUAL "installed")
  set(program on_compiled)
endif()
run(${CMAKE_COMMAND} --build consumer --target ${program})
run(consumer/${program})
file(REMOVE_RECURSE ${work})
