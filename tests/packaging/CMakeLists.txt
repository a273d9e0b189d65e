add_test(NAME packaging COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run)
# The longest test, as it makes an optimised build: start it first.
set_tests_properties(packaging PROPERTIES TIMEOUT 900 COST 1000)
