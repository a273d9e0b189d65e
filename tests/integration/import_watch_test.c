#include "tests/support/upload.h"

#define WATCH "lotmark import results --step assembly --watch . --settle 0.2"

/* Runs a script in a new folder, with the serials of four new modules in $1 to $4. */
static TestRun in_folder(const char *script)
{
    json_t *lot = line_issue("LC320WUD-SBA1", 4);
    return test_run(NULL, "cd $(mktemp -d -p %s) || exit; set -- %s %s %s %s; %s", test_folder(),
                    line_serial(lot, 0), line_serial(lot, 1), line_serial(lot, 2), line_serial(lot, 3),
                    script);
}

static void files_are_taken_oldest_first_and_a_refused_one_is_set_aside(void)
{
    g_auto(TestRun) run =
        in_folder("printf 'serial,result\\n%s,NG\\n' $1 >z.csv; touch -d '1 hour ago' z.csv; printf "
                  "'serial,result\\n%s,OK\\n' $1 >a.csv;"
                  "printf 'serial,result\\n%s,maybe\\n' $2 >bad.csv; touch -d '2 hours ago' bad.csv; echo x "
                  ">b.csv.tmp; touch empty;" WATCH " --once --retests; echo $?; find . -type f | LC_ALL=C "
                  "sort; cat refused/*.txt; lotmark trace $1 --json");
    CHECK_CONTAINS(run.out, "REFUSED  bad.csv  1 of 1 rows is bad. Nothing was imported.\n"
                            "IMPORTED z.csv  1 added, 0 unchanged\nIMPORTED a.csv  1 added, 0 unchanged\n1\n"
                            "./b.csv.tmp\n./done/a.csv\n./done/z.csv\n./empty\n./refused/bad.csv\n./refused/"
                            "bad.csv.report.txt\n");
    CHECK_CONTAINS(run.out, "row 2: result: \"maybe\" is not");
    CHECK_CONTAINS(run.out, "\"due\":\"aging\"");
}

/* Moving the file back leaves what a crash between the import and the move leaves. */
static void a_file_is_imported_once_across_restarts(void)
{
    g_auto(TestRun) run = in_folder("printf 'serial,result\\n%s,NG\\n' $1 >once.csv; " WATCH
                                    " --once; mv done/once.csv .; " WATCH " --once;"
                                    "printf 'serial,result\\n%s,NG\\n' $2 >once.csv; " WATCH
                                    " --once; ls done; lotmark import list | grep -c once.csv");
    CHECK_CONTAINS(run.out, "2-once.csv\nonce.csv\n2\n");
    CHECK_INT(run.status, 0);
}

static void a_file_that_is_still_open_waits(void)
{
    g_auto(TestRun) run = in_folder(
        WATCH
        " >.out 2>.err & trap \"kill $!\" EXIT; exec 3>log.csv; printf 'serial,result\\n%s,OK\\n' $1 >&3;"
        "timeout 60 sh -c 'until grep -q open .err; do sleep 0.1; done'; printf '%s,OK\\n' $2 >&3; exec 3>&-;"
        "timeout 60 sh -c 'until test -s .out; do sleep 0.1; done'; cat .out");
    CHECK_TEXT(run.out, "IMPORTED log.csv  2 added, 0 unchanged\n");
}

static void a_wrong_option_moves_no_file(void)
{
    g_auto(TestRun) run =
        in_folder("echo $1 >a.csv; " WATCH " --profile none; echo $?; " WATCH " --dry-run; echo $?; ls");
    CHECK_TEXT(run.out, "1\n2\na.csv\n");
    CHECK_CONTAINS(run.err, "There is no profile \"none\"");
}

const Test import_watch_test[] = {
    SUITE(import_watch),
    TEST(files_are_taken_oldest_first_and_a_refused_one_is_set_aside),
    TEST(a_file_is_imported_once_across_restarts),
    TEST(a_file_that_is_still_open_waits),
    TEST(a_wrong_option_moves_no_file),
    {0},
};
