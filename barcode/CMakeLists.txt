pkg_check_modules(BARCODE REQUIRED IMPORTED_TARGET glib-2.0 jansson libqrencode)
# zint ships no pkg-config file.
find_library(ZINT_LIBRARY zint REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
if(sources)
  add_library(barcode STATIC ${sources})
  target_link_libraries(barcode PUBLIC PkgConfig::BARCODE ${ZINT_LIBRARY})
else()
  add_library(barcode INTERFACE)
  target_link_libraries(barcode INTERFACE PkgConfig::BARCODE)
endif()
