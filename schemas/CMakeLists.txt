# Builds the data files of this folder, and the web pages, into the program as a GResource.
pkg_check_modules(SCHEMAS REQUIRED IMPORTED_TARGET gio-2.0 jansson)
find_program(COMPILE_RESOURCES glib-compile-resources REQUIRED)

file(GLOB_RECURSE data CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.json *.sql *.png)
list(REMOVE_ITEM data sql/tables.sql)
file(GLOB_RECURSE pages CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/server
     ${PROJECT_SOURCE_DIR}/server/web/public/*)

set(entries ${data} ${pages})
list(TRANSFORM entries REPLACE "(.+)" "<file>\\1</file>")
list(JOIN entries "\n" entries)
file(CONFIGURE OUTPUT resources.xml
     CONTENT "<gresources><gresource prefix=\"/\">\n${entries}\n</gresource></gresources>\n")

list(TRANSFORM pages PREPEND ${PROJECT_SOURCE_DIR}/server/)
add_custom_command(
  OUTPUT resources.c
  COMMAND ${COMPILE_RESOURCES} --generate-source --c-name lotmark --target resources.c
          --sourcedir ${CMAKE_CURRENT_SOURCE_DIR} --sourcedir ${PROJECT_SOURCE_DIR}/server resources.xml
  DEPENDS ${data} ${pages} ${CMAKE_CURRENT_BINARY_DIR}/resources.xml)
set_source_files_properties(resources.c PROPERTIES COMPILE_OPTIONS -w)

add_library(schemas STATIC builtin.c resources.c)
target_link_libraries(schemas PUBLIC PkgConfig::SCHEMAS)
