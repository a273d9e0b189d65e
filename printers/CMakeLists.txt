include(${PROJECT_SOURCE_DIR}/cmake/registry.cmake)
pkg_check_modules(PRINTERS REQUIRED IMPORTED_TARGET pangocairo gio-2.0 libcurl libpng libdeflate zlib)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(printers STATIC ${sources})
target_link_libraries(printers PUBLIC barcode PkgConfig::PRINTERS m)

file(GLOB languages CONFIGURE_DEPENDS languages/*_language.c)
registry(printers languages printers/language.h Language ${languages})
