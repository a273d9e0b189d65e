pkg_check_modules(BARCODE REQUIRED IMPORTED_TARGET glib-2.0 jansson libqrencode)
# zint ships no pkg-config file.
find_library(ZINT_LIBRARY zint REQUIRED)

# The headers of this folder are public; those of internal/ are not.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(barcode STATIC ${sources})
target_link_libraries(barcode PUBLIC PkgConfig::BARCODE ${ZINT_LIBRARY})
