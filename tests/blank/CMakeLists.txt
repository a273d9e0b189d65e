# One run of initdb and of the migrations serves all suites. BLANK_CLUSTER tells them where to copy it from.
include(${PROJECT_SOURCE_DIR}/cmake/suites.cmake)
add_executable(lotmark-blank blank.c)
target_link_libraries(lotmark-blank PRIVATE server)
add_dependencies(lotmark lotmark-blank)

set(folder ${PROJECT_BINARY_DIR}/blank)
add_test(NAME blank_begin COMMAND sh -c "rm -rf \"$1\" && \"$0\" \"$1\"" $<TARGET_FILE:lotmark-blank> ${folder})
set_tests_properties(blank_begin PROPERTIES FIXTURES_SETUP blank)
suites_require(blank BLANK_CLUSTER=set:${folder}/postgres)
