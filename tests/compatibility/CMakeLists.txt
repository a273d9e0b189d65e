# Each NAME.test.js compares the built program with the records in tests/fixtures/releases.
find_program(NODE node REQUIRED)
file(GLOB files CONFIGURE_DEPENDS *.test.js)

foreach(file IN LISTS files)
  get_filename_component(name ${file} NAME_WE)
  add_test(NAME compatibility_${name} COMMAND ${NODE} ${file} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(compatibility_${name} PROPERTIES
                       TIMEOUT 400 COST 100 ENVIRONMENT LOTMARK_PROGRAM=$<TARGET_FILE:lotmark>)
endforeach()
