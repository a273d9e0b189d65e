# "manual" runs the manual's commands. Each NAME.test.js becomes the suite manual_NAME.
find_program(NODE node REQUIRED)
add_test(NAME manual COMMAND ${NODE} ${CMAKE_CURRENT_SOURCE_DIR}/run.js WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set(names manual)

file(GLOB files CONFIGURE_DEPENDS *.test.js)
foreach(file IN LISTS files)
  get_filename_component(name ${file} NAME_WE)
  add_test(NAME manual_${name} COMMAND ${NODE} ${file} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  list(APPEND names manual_${name})
endforeach()
set_tests_properties(${names} PROPERTIES TIMEOUT 400 COST 100 ENVIRONMENT LOTMARK_PROGRAM=$<TARGET_FILE:lotmark>)
