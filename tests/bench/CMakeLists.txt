pkg_check_modules(BENCH REQUIRED IMPORTED_TARGET gio-2.0)
add_executable(lotmark-load load.c)
target_link_libraries(lotmark-load PRIVATE PkgConfig::BENCH)
