# Each NAME.test.js drives Chromium against a server of its own.
find_program(NODE node REQUIRED)
file(GLOB files CONFIGURE_DEPENDS *.test.js)

foreach(file IN LISTS files)
  get_filename_component(name ${file} NAME_WE)
  add_test(NAME browser_${name} COMMAND ${NODE} ${file} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(browser_${name} PROPERTIES TIMEOUT 600 ENVIRONMENT LOTMARK_PROGRAM=$<TARGET_FILE:lotmark>)
endforeach()
