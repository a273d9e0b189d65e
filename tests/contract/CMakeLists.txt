# Every server that any suite starts records what it says. CTest then runs "contract_answers", also after a few chosen
# suites. This folder must be added after tests/, because it changes the suites there.
include(${PROJECT_SOURCE_DIR}/cmake/suites.cmake)
find_program(NODE node REQUIRED)

add_library(recorder OBJECT recorder.c)
target_link_libraries(recorder PRIVATE server)
target_sources(lotmark PRIVATE $<TARGET_OBJECTS:recorder>)
target_link_options(lotmark PRIVATE LINKER:--wrap=http_start,--wrap=http_stop,--wrap=dispatch_request,--wrap=webhook_post)

set(records ${PROJECT_BINARY_DIR}/records)
add_test(NAME contract_begin COMMAND sh -c "rm -rf \"$0\" && mkdir \"$0\"" ${records})
foreach(name document answers reach)
  add_test(NAME contract_${name} COMMAND ${NODE} ${CMAKE_CURRENT_SOURCE_DIR}/${name}.test.js WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(contract_${name} PROPERTIES ENVIRONMENT CONTRACT_RECORDS=${records})
endforeach()
add_test(NAME contract_examples COMMAND ${NODE} ${CMAKE_CURRENT_SOURCE_DIR}/examples.test.js WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set_tests_properties(contract_examples PROPERTIES FIXTURES_REQUIRED records COST 100
                     ENVIRONMENT "LOTMARK_PROGRAM=$<TARGET_FILE:lotmark>;CONTRACT_RECORDS=${records};CONTRACT_SUITE=contract_examples")
set_tests_properties(contract_begin PROPERTIES FIXTURES_SETUP records)
set_tests_properties(contract_answers PROPERTIES FIXTURES_CLEANUP records)
set_tests_properties(contract_reach PROPERTIES DEPENDS contract_answers)
suites_require(records CONTRACT_RECORDS=set:${records} CONTRACT_SUITE=set:<suite>)
