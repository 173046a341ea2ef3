# Settings for this project's own programs. None of them reaches a user's targets.
function(hawkes_configure target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion $<$<BOOL:${HAWKES_WARNINGS_AS_ERRORS}>:-Werror>)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endfunction()

function(hawkes_program target)
  add_executable(${target} ${ARGN})
  hawkes_configure(${target})
  target_link_libraries(${target} PRIVATE hawkes::compiled)
endfunction()

# Compiles some of a target's files as one. Every file parses Eigen and the library, so this saves most of the build
# time.
function(hawkes_group target group)
  target_sources(${target} PRIVATE ${ARGN})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  set_source_files_properties(${ARGN} PROPERTIES UNITY_GROUP ${group})
endfunction()
