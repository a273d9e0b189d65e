/* The descriptions of the database are true, and the check of the layers can fail. */
#include "tests/support/test.h"

#define TABLES "schemas/sql/tables.sql"
#define DATABASE_PAGE "docs/development/database.md"

static void the_dump_is_that_of_the_migrations(void)
{
    g_auto(TestRun) run = test_run(NULL, "set -o pipefail; scripts/database dump | diff -u " TABLES " -");
    CHECK(run.status == 0, "run: scripts/database dump >" TABLES "\n%s%s", run.out, run.err);
}

static void the_diagrams_show_exactly_the_tables(void)
{
    g_auto(TestRun) tables =
        test_run(NULL, "grep -oP '^CREATE TABLE lotmark\\.\\K\\w+' " TABLES " | sort -u");
    g_auto(TestRun) drawn = test_run(NULL, "sed -n '/^erDiagram/,/^```/p' " DATABASE_PAGE
                                           " | grep -oP '^ +\\K\\w+|\\w+(?= :)' | sort -u");
    CHECK_CONTAINS(tables.out, "\nmodule\n");
    CHECK_TEXT(drawn.out, tables.out);
}

static void a_use_against_the_layers_is_found(void)
{
    static const struct {
        const char *file, *line, *fault;
    } CASES[] = {
        {"server/platform/store/db.c", "#include \"server/api/route.h\"", "of a higher layer"},
        {"barcode/scan.c", "#include \"printers/error.h\"", "of a higher layer"},
        {"server/plant/products/product.c", "#include \"server/plant/lots/issue.h\"", "use each other"},
        {"server/stray/stray.c", "", "is in no layer"},
        {"server/web/public/ui/dom.js", "import {} from \"../trace/lot.js\";", "use each other"},
        {"schemas/sql/functions/base/code.sql", "select hold_place(null);", "calls hold_place"},
        {"schemas/sql/layers.txt", "    hold_place", "no such upward call"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_auto(TestRun) run =
            test_run(CASES[i].line,
                     "copy='%s/tree-%zu' && file=$copy/%s && mkdir -p \"${file%%/*}\" && "
                     "cp -r barcode printers schemas server \"$copy\" && cat >>\"$file\" && "
                     "node scripts/check-layers.js \"$copy\"",
                     test_folder(), i, CASES[i].file);
        CHECK_INT(run.status, 1);
        CHECK_CONTAINS(run.err, CASES[i].fault);
    }
}

const Test layout_test[] = {
    SUITE(layout),
    TEST(the_dump_is_that_of_the_migrations),
    TEST(the_diagrams_show_exactly_the_tables),
    TEST(a_use_against_the_layers_is_found),
    {0},
};
