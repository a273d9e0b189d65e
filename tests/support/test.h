/* CUnit suites as tables. NAME_test.c defines `const Test NAME_test[]`: SUITE(NAME), a TEST row for each
 * function, and an empty row. `lotmark-tests NAME [FUNCTION]` runs it, from the project's root. */
#pragma once

#include <CUnit/CUnit.h>
#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

typedef struct {
    const char *name;
    void (*run)(void);
} Test;

// clang-format off
#define SUITE(suite) {.name = #suite}
#define TEST(function) {.name = #function, .run = (function)}
// clang-format on

extern const Test *const test_tables[];

/* Checks that show what they found. Each gives back whether it held. Call them from the main thread. */
#define CHECK(holds, ...) test_check(__FILE__, __LINE__, (holds), __VA_ARGS__)
#define CHECK_INT(found, wanted) test_check_int(__FILE__, __LINE__, #found, (found), (wanted))
#define CHECK_TEXT(found, wanted) test_check_text(__FILE__, __LINE__, (found), (wanted), false)
#define CHECK_CONTAINS(found, wanted) test_check_text(__FILE__, __LINE__, (found), (wanted), true)
/* `wanted` is a printf format of JSON with ' for ". Objects in `found` may have further members. */
#define CHECK_JSON(found, ...) test_check_json(__FILE__, __LINE__, (found), __VA_ARGS__)

bool test_check(const char *file, int line, bool holds, const char *format, ...) G_GNUC_PRINTF(4, 5);
bool test_check_int(const char *file, int line, const char *what, gint64 found, gint64 wanted);
bool test_check_text(const char *file, int line, const char *found, const char *wanted, bool part);
bool test_check_json(const char *file, int line, json_t *found, const char *format, ...) G_GNUC_PRINTF(4, 5);

/* Parses JSON written with ' for ". The caller owns it. */
json_t *test_json(const char *format, ...) G_GNUC_PRINTF(1, 2);
json_t *test_json_v(const char *format, va_list values) G_GNUC_PRINTF(1, 0);

/* The value at a path such as "events.0.kind"; a negative index counts from the end. NULL when absent. */
json_t *test_at(json_t *json, const char *path);
const char *test_text_at(json_t *json, const char *path);

/* A folder that is removed when the suite ends. */
const char *test_folder(void);

/* Runs `cleanup` when the suite ends, latest first. */
void test_at_end(void (*cleanup)(void));

/* The lotmark program of this build. */
const char *test_program(void);

typedef struct {
    int status;
    char *out;
    char *err;
} TestRun;

/* Runs a bash command with this build's lotmark first on the PATH, and `input` (may be NULL) to read. */
TestRun test_run(const char *input, const char *format, ...) G_GNUC_PRINTF(2, 3);
void test_run_clear(TestRun *run);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TestRun, test_run_clear)
