set(wrapped g_mutex_lock g_mutex_unlock g_cond_wait g_cond_wait_until g_async_queue_push g_async_queue_timeout_pop
            g_once_init_enter g_once_init_leave g_once_impl g_atomic_rc_box_release_full)
list(TRANSFORM wrapped PREPEND -Wl,--wrap=)
add_library(race-annotations OBJECT annotations.c)
target_link_libraries(race-annotations PRIVATE barcode)
foreach(program lotmark lotmark-tests)
  target_sources(${program} PRIVATE $<TARGET_OBJECTS:race-annotations>)
  target_link_options(${program} PRIVATE ${wrapped})
endforeach()
