# registry(TARGET NAME HEADER TYPE FILE...) adds to TARGET the NULL-ended array `const TYPE *const NAME[]`.
# It points at the table that each FILE defines under its own name: lot_routes.c defines `lot_routes`.
# So a table is registered by its file alone.
function(registry target name header type)
  set(text "#include \"${header}\"\n")
  set(rows "")
  foreach(file IN LISTS ARGN)
    get_filename_component(table ${file} NAME_WE)
    string(APPEND text "extern const ${type} ${table}[];\n")
    string(APPEND rows "    ${table},\n")
  endforeach()
  file(CONFIGURE OUTPUT ${name}.c CONTENT "${text}const ${type} *const ${name}[] = {\n${rows}    NULL};\n")
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${name}.c)
endfunction()
