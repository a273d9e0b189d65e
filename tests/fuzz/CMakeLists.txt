# NAME_fuzz.c becomes the libFuzzer program NAME_fuzz. tests/fuzz/run builds and runs them.
option(LOTMARK_FUZZ "Build the fuzzers (needs clang)" OFF)
file(GLOB fuzzers CONFIGURE_DEPENDS *_fuzz.c)

if(NOT LOTMARK_FUZZ)
  # Compiled but not linked, so that a change of interface breaks them in the ordinary build too.
  add_library(fuzzers OBJECT ${fuzzers})
  target_link_libraries(fuzzers PRIVATE server)
  return()
endif()

if(NOT CMAKE_C_COMPILER_ID MATCHES Clang)
  message(FATAL_ERROR "LOTMARK_FUZZ needs clang: set CMAKE_C_COMPILER")
endif()
foreach(library barcode printers server)
  target_compile_options(${library} PRIVATE -fsanitize=fuzzer-no-link)
endforeach()
foreach(file IN LISTS fuzzers)
  get_filename_component(name ${file} NAME_WE)
  add_executable(${name} ${file})
  target_compile_options(${name} PRIVATE -fsanitize=fuzzer)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  target_link_libraries(${name} PRIVATE server)
endforeach()
