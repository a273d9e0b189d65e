#include "tests/support/test.h"

#include <CUnit/Basic.h>
#include <gio/gio.h>
#include <locale.h>
#include <signal.h>

static GSList *cleanups;
static char *folder;
static char *program;

void test_at_end(void (*cleanup)(void))
{
    cleanups = g_slist_prepend(cleanups, cleanup);
}

static void remove_folder(void)
{
    g_auto(TestRun) run = test_run(NULL, "rm -rf '%s'", folder);
}

const char *test_folder(void)
{
    if (!folder) {
        g_autoptr(GError) error = NULL;
        folder = g_dir_make_tmp("lotmark-test-XXXXXX", &error);
        g_assert_no_error(error);
        test_at_end(remove_folder);
    }
    return folder;
}

const char *test_program(void)
{
    return program;
}

TestRun test_run(const char *input, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *command = g_strdup_vprintf(format, values);
    va_end(values);

    g_autoptr(GError) error = NULL;
    g_autoptr(GSubprocess) process = g_subprocess_new(
        G_SUBPROCESS_FLAGS_STDIN_PIPE | G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_PIPE,
        &error, "bash", "-o", "pipefail", "-c", command, NULL);
    g_assert_no_error(error);
    TestRun run = {0};
    g_subprocess_communicate_utf8(process, input, NULL, &run.out, &run.err, &error);
    g_assert_no_error(error);
    run.status = g_subprocess_get_if_exited(process) ? g_subprocess_get_exit_status(process) : -1;
    return run;
}

void test_run_clear(TestRun *run)
{
    g_clear_pointer(&run->out, g_free);
    g_clear_pointer(&run->err, g_free);
}

static void prepare_environment(void)
{
    g_autofree char *self = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *build = g_path_get_dirname(self);
    program = g_build_filename(build, "lotmark", NULL);
    g_autofree char *path = g_strconcat(build, ":", g_getenv("PATH"), NULL);
    g_setenv("PATH", path, TRUE);
    /* A sanitizer's finding in a child must not pass for a refusal, whose status is 1. */
    g_setenv("ASAN_OPTIONS", "exitcode=99", FALSE);
    g_setenv("UBSAN_OPTIONS", "exitcode=99:print_stacktrace=1", FALSE);
    g_setenv("G_DEBUG", "fatal-warnings", FALSE);
    /* No test may reach a service that the developer is running. */
    g_unsetenv("LOTMARK_URL");
    g_unsetenv("LOTMARK_TOKEN");
    g_unsetenv("LOTMARK_DATABASE");
    g_autofree char *nowhere = g_build_filename(test_folder(), "no-service", NULL);
    g_setenv("LOTMARK_DATA_DIR", nowhere, TRUE);
    setlocale(LC_CTYPE, "C.UTF-8");
    signal(SIGPIPE, SIG_IGN);
    setvbuf(stdout, NULL, _IONBF, 0);
}

int main(int argc, char **argv)
{
    const Test *const *table = test_tables;
    while (*table && (argc < 2 || !g_str_equal((*table)->name, argv[1])))
        table++;
    if (!*table) {
        fputs("usage: lotmark-tests SUITE [TEST]\n", stderr);
        return 2;
    }
    prepare_environment();

    CU_initialize_registry();
    CU_pSuite suite = CU_add_suite((*table)->name, NULL, NULL);
    for (const Test *test = *table + 1; test->name; test++)
        if (argc < 3 || g_str_equal(test->name, argv[2]))
            CU_add_test(suite, test->name, test->run);
    CU_basic_set_mode(CU_BRM_VERBOSE);
    CU_basic_run_tests();
    bool passed = CU_get_number_of_failures() == 0 && CU_get_number_of_asserts() > 0;
    CU_cleanup_registry();

    for (GSList *item = cleanups; item; item = item->next)
        ((void (*)(void))item->data)();
    return passed ? 0 : 1;
}
