# Each NAME.test.js compares a server of its own with a plain simulation.
find_program(NODE node REQUIRED)
foreach(name causes recall reports rules statistics)
  add_test(NAME oracle_${name} COMMAND ${NODE} ${CMAKE_CURRENT_SOURCE_DIR}/${name}.test.js WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(oracle_${name} PROPERTIES TIMEOUT 900 COST 500 ENVIRONMENT LOTMARK_PROGRAM=$<TARGET_FILE:lotmark>)
endforeach()
