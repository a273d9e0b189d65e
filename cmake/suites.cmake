# suites_require(FIXTURE CHANGE...) makes the suites of tests/, and of the folders that it adds, require FIXTURE.
# Each CHANGE is an ENVIRONMENT_MODIFICATION, in which <suite> stands for the suite's name.
function(suites_require fixture)
  set(tests ${PROJECT_SOURCE_DIR}/tests)
  get_directory_property(folders DIRECTORY ${tests} SUBDIRECTORIES)
  set(script "")
  foreach(folder ${tests} ${folders})
    get_directory_property(suites DIRECTORY ${folder} TESTS)
    foreach(suite IN LISTS suites)
      string(REPLACE <suite> ${suite} changes "${ARGN}")
      string(APPEND script "set_tests_properties(${suite} PROPERTIES FIXTURES_REQUIRED ${fixture} "
                           "ENVIRONMENT_MODIFICATION [[${changes}]])\n")
    endforeach()
  endforeach()
  # Before CMake 3.28, only a script that CTest reads can set the properties of another folder's tests.
  file(GENERATE OUTPUT ${fixture}.cmake CONTENT "${script}")
  set_directory_properties(PROPERTIES TEST_INCLUDE_FILES ${CMAKE_CURRENT_BINARY_DIR}/${fixture}.cmake)
endfunction()
