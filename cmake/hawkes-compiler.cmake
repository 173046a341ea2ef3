# Sets the variable to what is wrong with the C++ compiler, or to nothing. Both the source tree and the installed package use this.
function(hawkes_check_compiler result)
  set(least_GNU 12)
  set(least_Clang 14)
  set(least_AppleClang 15)
  set(least "${least_${CMAKE_CXX_COMPILER_ID}}")
  set(${result} "" PARENT_SCOPE)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "MSVC" OR (least AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS least))
    set(${result} "hawkes needs GCC ${least_GNU}, Clang ${least_Clang} or Apple Clang ${least_AppleClang}, or later, but the compiler is \
${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}; name another with -DCMAKE_CXX_COMPILER" PARENT_SCOPE)
  endif()
endfunction()
