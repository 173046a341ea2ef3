# Fails if a string in the library names a flag of the command. A warning gives its cure as a Remedy, and an error names
# an option between backticks, so that each front end can spell it in its own way.
file(GLOB_RECURSE headers RELATIVE ${HEADERS} ${HEADERS}/*.hpp)
if(NOT headers)
  message(FATAL_ERROR "there are no headers in ${HEADERS}")
endif()
foreach(header IN LISTS headers)
  file(READ ${HEADERS}/${header} text)
  if(NOT text MATCHES "--[a-z\"]")
    continue()
  endif()
  # Escapes and the character '"' would hide where strings end, and semicolons and brackets mean something in a list.
  string(REGEX REPLACE "\\\\.|'\"'|[][;]" " " text "${text}")
  string(REGEX MATCHALL "\"[^\"\n]*\"" strings "${text}")
  foreach(string IN LISTS strings)
    # The advice on spreadsheets quotes another program's flags.
    if(string MATCHES "--[a-z]| --\"" AND NOT string MATCHES "^\"libreoffice ")
      message(SEND_ERROR "${header} names a flag in ${string}")
    endif()
  endforeach()
endforeach()
