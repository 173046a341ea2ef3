# Checks that each header includes only its own layer and the layers that it stands on.
cmake_policy(SET CMP0057 NEW)

# A layer holds the headers whose paths begin with one of its prefixes. Where two prefixes match, the longer decides.
# It may include the layers that it stands ON, and all that those stand on.
macro(layer name)
  cmake_parse_arguments(given "" "" "HOLDS;ON" ${ARGN})
  if(NOT given_HOLDS)
    set(given_HOLDS ${name}/)
  endif()
  foreach(prefix IN LISTS given_HOLDS)
    list(APPEND prefixes ${prefix})
    set(holder_of_${prefix} ${name})
  endforeach()
  set(reached_by_${name} ${name})
  foreach(below IN LISTS given_ON)
    if(NOT DEFINED reached_by_${below})
      message(FATAL_ERROR "the layer ${name} stands on ${below}, which must come before it")
    endif()
    list(APPEND reached_by_${name} ${reached_by_${below}})
  endforeach()
  list(REMOVE_DUPLICATES reached_by_${name})
endmacro()

layer(numeric HOLDS numeric/ version.hpp)
# Events hold a time axis and a projection, so these four folders are one layer.
layer(core HOLDS core/ geometry/ time/ magnitudes/ ON numeric)
layer(kernels ON core)
layer(backgrounds ON kernels)
layer(read ON backgrounds)
layer(summation ON kernels)
layer(backends ON summation)
layer(process ON kernels)

# The loops that every estimator shares know no kernel and no family.
layer(search HOLDS estimation/detail/search/ ON core)
layer(optimize ON search)
layer(sample ON optimize)

# The checks know no family. Those of how events were recorded need no model at all.
layer(recording HOLDS diagnostics/detail/recording.hpp ON core)
layer(diagnostics ON recording process backgrounds)

# The linear model's likelihood, and then its checks and its starting points.
layer(engine ON backends backgrounds process)
layer(linear_checks HOLDS diagnostics/detail/linear/ diagnostics/detail/likelihood_impl.hpp ON diagnostics engine)
layer(starts HOLDS estimation/detail/starts/ estimation/detail/starts_impl.hpp ON linear_checks search)

# Fitted, and what is done with one.
layer(simulate ON process backends recording)
layer(estimation ON simulate sample diagnostics)
layer(forecast ON estimation)

layer(flexible ON starts)
layer(linear ON flexible forecast)
layer(multivariate ON linear)
layer(neural ON multivariate)
layer(write ON neural read)
layer(store ON write)
layer(report ON write)
layer(spec ON store report)

# These headers belong to a higher layer than their folder's. The first three fill the tables of functions through which
# a model brings the starts and checks of its own parts, so that a program without such a part does not compile them.
layer(wiring HOLDS engine/detail/compose_impl.hpp engine/detail/setting_kinds.hpp engine/detail/several_terms.hpp ON starts)
layer(mpi_chains HOLDS sample/mpi_chains.hpp ON sample backends)
# Every header of this folder only keeps a released path working.
layer(io)

function(layer_of path result)
  set(longest "")
  foreach(prefix IN LISTS prefixes)
    string(FIND ${path} ${prefix} at)
    # Of two prefixes of one path, the longer sorts later.
    if(at EQUAL 0 AND prefix STRGREATER longest)
      set(longest ${prefix})
    endif()
  endforeach()
  if(NOT longest)
    message(SEND_ERROR "${path} is in no layer")
  endif()
  set(${result} ${holder_of_${longest}} PARENT_SCOPE)
endfunction()

file(GLOB_RECURSE headers RELATIVE ${HEADERS} ${HEADERS}/*.hpp)
list(FILTER headers INCLUDE REGEX "/|^version")
if(NOT headers)
  message(FATAL_ERROR "there are no headers in ${HEADERS}")
endif()
foreach(header IN LISTS headers)
  layer_of(${header} layer_of_${header})
endforeach()
foreach(header IN LISTS headers)
  set(own ${layer_of_${header}})
  file(READ ${HEADERS}/${header} text)
  # What follows either comment is there for released programs, and the library makes no use of it.
  string(REGEX REPLACE "// (Moved\\.|Programs may count on).*" "" text "${text}")
  # Without the compiled library, a header ends by including the definitions of its members, wherever those are.
  string(REGEX REPLACE "#ifndef HAWKES_COMPILED\n(#include \"[^\"]*_impl\\.hpp\"\n)+#endif" "" text "${text}")
  string(REGEX MATCHALL "#include \"hawkes/[^\"]*" lines "${text}")
  foreach(line IN LISTS lines)
    string(REPLACE "#include \"hawkes/" "" other ${line})
    if(NOT "${layer_of_${other}}" IN_LIST reached_by_${own})
      message(SEND_ERROR "${header}, in the layer ${own}, includes ${other}")
    endif()
  endforeach()
endforeach()
