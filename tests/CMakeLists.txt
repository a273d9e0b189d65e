include(${PROJECT_SOURCE_DIR}/cmake/registry.cmake)
pkg_check_modules(TESTS REQUIRED IMPORTED_TARGET cunit zbar)

file(GLOB_RECURSE suites CONFIGURE_DEPENDS unit/*_test.c integration/*_test.c)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS support/*.c unit/*.c integration/*.c)
add_executable(lotmark-tests ${sources})
registry(lotmark-tests test_tables tests/support/test.h Test ${suites})
target_link_libraries(lotmark-tests PRIVATE server PkgConfig::TESTS)
add_dependencies(lotmark-tests lotmark)
# These work on each dot or byte of thousands of labels. Optimising other files would take longer than it saves.
if(LOTMARK_SANITIZE)
  set_source_files_properties(../printers/bitmap.c support/labels.c support/scripted_printer.c
                              TARGET_DIRECTORY printers lotmark-tests PROPERTIES COMPILE_OPTIONS -O2)
endif()

foreach(file IN LISTS suites)
  get_filename_component(suite ${file} NAME_WE)
  string(REGEX REPLACE "_test$" "" suite ${suite})
  add_test(NAME ${suite} COMMAND lotmark-tests ${suite} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${suite} PROPERTIES TIMEOUT 400)
endforeach()
# Long suites start early, so that no core is idle at the end.
set_tests_properties(backup label_languages label_pictures print_faults PROPERTIES COST 100)

foreach(folder browser compatibility demo fuzz languages manual oracle packaging)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
