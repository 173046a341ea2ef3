# Defines hawkes::compiled, a library of all that is not a template, and of the built-in kernels' loops; and hawkes::spec,
# which adds Spec to it. Both the source tree and the installed package use this.

option(HAWKES_OPTIMIZE_COMPILED "Optimise hawkes::compiled whatever the build type" ON)

# Gives the target hawkes_<name> its public name. Outside this project that is an imported target, which a user's
# install(EXPORT) records by name, where it would refuse an alias of a target that is not in its export set.
function(hawkes_publish name)
  if(CMAKE_SOURCE_DIR STREQUAL hawkes_SOURCE_DIR)
    add_library(hawkes::${name} ALIAS hawkes_${name})
  else()
    add_library(hawkes::${name} INTERFACE IMPORTED GLOBAL)
    target_link_libraries(hawkes::${name} INTERFACE hawkes_${name})
  endif()
endfunction()

# What a program needs to use the two libraries, whether they are built here or were installed.
function(hawkes_publish_compiled scope)
  target_link_libraries(hawkes_compiled ${scope} hawkes::hawkes)
  target_compile_definitions(hawkes_compiled ${scope} HAWKES_COMPILED)
  target_link_libraries(hawkes_spec ${scope} hawkes_compiled)
  target_compile_definitions(hawkes_spec ${scope} HAWKES_HAS_SPEC)
  hawkes_publish(compiled)
  hawkes_publish(spec)
endfunction()

# Writes a source file that includes the definitions of these folders.
function(hawkes_write_source file include_dir)
  set(text "")
  # A path may hold characters that a pattern would take for its own.
  string(REGEX REPLACE "[][*?]" "[\\0]" pattern "${include_dir}")
  foreach(folder IN LISTS ARGN)
    file(GLOB headers CONFIGURE_DEPENDS RELATIVE "${include_dir}" "${pattern}/hawkes/${folder}/detail/*_impl.hpp")
    foreach(header IN LISTS headers)
      string(APPEND text "#include \"${header}\"\n")
    endforeach()
  endforeach()
  file(CONFIGURE OUTPUT "${file}" CONTENT "${text}")
endfunction()

# Builds the libraries, STATIC or SHARED, in the project that links them, and only if one does.
function(hawkes_add_compiled include_dir type)
  set(work "${CMAKE_BINARY_DIR}/hawkes-compiled")
  # Each file parses most of the library, and compiles again the inline functions that it shares with another, so more
  # files would take longer in all.
  hawkes_write_source("${work}/linear.cpp" "${include_dir}" numeric backends process summation engine diagnostics linear
                      flexible estimation optimize sample)
  hawkes_write_source("${work}/families.cpp" "${include_dir}" multivariate neural simulate forecast)
  hawkes_write_source("${work}/files.cpp" "${include_dir}" core geometry time magnitudes kernels backgrounds read write
                      store report)
  hawkes_write_source("${work}/spec.cpp" "${include_dir}" spec)
  file(CONFIGURE OUTPUT "${work}/kernels.cpp" CONTENT "#define HAWKES_EXTERN\n#include \"hawkes/linear/by_name.hpp\"\n")
  add_library(hawkes_compiled ${type} EXCLUDE_FROM_ALL "${work}/families.cpp" "${work}/linear.cpp" "${work}/files.cpp"
              "${work}/kernels.cpp")
  add_library(hawkes_spec ${type} EXCLUDE_FROM_ALL "${work}/spec.cpp")
  hawkes_publish_compiled(PUBLIC)
  foreach(target hawkes_compiled hawkes_spec)
    set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD OFF)
    target_compile_definitions(${target} PRIVATE HAWKES_BUILDING_LIBRARY)
    # Calls within the library can then be inlined, as they are in a program.
    target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  endforeach()
  # Spec has no hot loop.
  target_compile_options(hawkes_spec PRIVATE $<$<CONFIG:Release>:-O1>)
  if(HAWKES_OPTIMIZE_COMPILED AND NOT CMAKE_CXX_FLAGS MATCHES "-O[23]")
    target_compile_options(hawkes_compiled PRIVATE $<$<NOT:$<CONFIG:Release,RelWithDebInfo>>:-O2>)
  endif()
endfunction()

# Uses the libraries that were installed already built, which hawkes-prebuilt.cmake describes. If they do not suit this
# project, it says why and defines nothing.
function(hawkes_import_compiled description)
  include("${description}")
  hawkes_toolchain(toolchain)
  if(NOT toolchain STREQUAL built_with)
    message(STATUS "hawkes: the installed hawkes::compiled was built for ${built_with}, but this project has "
                   "${toolchain}, so it builds its own")
    return()
  endif()
  foreach(name compiled spec)
    add_library(hawkes_${name} ${built_type} IMPORTED GLOBAL)
    set_target_properties(hawkes_${name} PROPERTIES IMPORTED_LOCATION "${built_${name}}")
  endforeach()
  hawkes_publish_compiled(INTERFACE)
endfunction()

# All that must agree between the libraries and a program that links them.
function(hawkes_toolchain result)
  string(REGEX MATCH "^[0-9]+" major "${CMAKE_CXX_COMPILER_VERSION}")
  string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
  string(REGEX MATCHALL "-stdlib=[^ ]+|-D_GLIBCXX_(DEBUG|USE_CXX11_ABI=0)|-m32" flags "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${type}}")
  if(TARGET OpenMP::OpenMP_CXX)
    list(APPEND flags OpenMP)
  endif()
  string(JOIN ", " text "${CMAKE_SYSTEM_NAME} ${CMAKE_SYSTEM_PROCESSOR}" "${CMAKE_CXX_COMPILER_ID} ${major}"
         "Eigen ${Eigen3_VERSION}" ${flags})
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

# Says once, in each build folder, what an unoptimised build costs on the headers alone.
function(hawkes_note_unoptimised)
  string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
  if(HAWKES_NOTED_UNOPTIMISED OR "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${type}}" MATCHES "-O[123sz]")
    return()
  endif()
  message(STATUS "hawkes: without optimisation, as in a Debug build, a program on hawkes::hawkes fits about 17 times more "
                 "slowly. Link hawkes::compiled, whose loops are optimised in every build type, or build as Release")
  set(HAWKES_NOTED_UNOPTIMISED TRUE CACHE INTERNAL "")
endfunction()
