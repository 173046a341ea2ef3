include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_DATADIR}/cmake/hawkes)

install(DIRECTORY include/hawkes TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)
install(TARGETS hawkes EXPORT hawkes-targets)
install(EXPORT hawkes-targets NAMESPACE hawkes:: DESTINATION ${package_dir})
write_basic_package_version_file(hawkes-config-version.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES cmake/hawkes-config.cmake cmake/hawkes-compiled.cmake cmake/hawkes-compiler.cmake cmake/hawkes-components.cmake
  ${PROJECT_BINARY_DIR}/hawkes-config-version.cmake
  DESTINATION ${package_dir})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_PACKAGE_FILE_NAME hawkes-${PROJECT_VERSION})
  set(CPACK_VERBATIM_VARIABLES TRUE)
  # These are regular expressions over whole paths.
  string(REGEX REPLACE "[][.*+?^$()|\\\\]" "\\\\\\0" source_pattern "${PROJECT_SOURCE_DIR}")
  string(REGEX REPLACE "[][.*+?^$()|\\\\]" "\\\\\\0" binary_pattern "${PROJECT_BINARY_DIR}")
  # In a linked work tree, .git is a file that points at the repository.
  set(CPACK_SOURCE_IGNORE_FILES "^${source_pattern}/\\.git(/|$)" "^${source_pattern}/build[^/]*/" "^${binary_pattern}/")
  include(CPack)
endif()
