/* `lotmark label`, which needs no server. */
#include "tests/support/labels.h"

#define LG " --product LC320WUD-SBA1"
#define CMO " --product M220Z1-L01"

G_GNUC_PRINTF(2, 3) static TestRun run_here(const char *input, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *command = g_strdup_vprintf(format, values);
    va_end(values);
    return test_run(input, "cd %s && %s", test_folder(), command);
}

static const char *here(const char *name)
{
    g_autofree char *path = g_build_filename(test_folder(), name, NULL);
    return g_intern_string(path);
}

static void a_scanned_code_is_cleaned_and_labelled(void)
{
    g_auto(TestRun) run = run_here(NULL, "lotmark label ']C03209a-0000 0042'" LG
                                         " --dpi 300 -o one.PDF --json; mv one.PDF one.pdf");
    CHECK_TEXT(run.out, "{\"file\":\"one.PDF\",\"format\":\"pdf\",\"dpi\":300,\"labels\":1}\n");
    CHECK_TEXT(label_read_file(here("one.pdf"), 300), "CODE-128:3209A00000042|QR-Code:3209A00000042");
    const char *const parts[] = {"LG Display", "LC320WUD-SBA1", "Rev. A0",
                                 "2009-10",    "Made in Korea", "3209A00000042"};
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        CHECK_CONTAINS(label_text(here("one.pdf")), parts[i]);

    g_auto(TestRun) later = run_here(NULL, "lotmark label 3205A00000042" LG
                                           " --as-of 2026-01-01 --set origin=Poland -o later.pdf");
    CHECK_TEXT(later.err, "");
    CHECK_CONTAINS(label_text(here("later.pdf")), "2025-10");
    CHECK_CONTAINS(label_text(here("later.pdf")), "Made in Poland");
}

static void a_second_serial_is_given_or_derived(void)
{
    g_auto(TestRun) both =
        run_here(NULL, "lotmark label CM22Z11A6CTN3TNB61I0007 01B110261J30007" CMO " -o both.pdf");
    CHECK(!strstr(both.err, "derived"), "%s", both.err);
    CHECK_TEXT(label_read_file(here("both.pdf"), 203),
               "CODE-128:01B110261J30007|CODE-128:CM22Z11A6CTN3TNB61I0007|QR-Code:01B110261J30007");
    CHECK_CONTAINS(label_text(here("both.pdf")), "Rev. B1");

    /* The 18th is J in one scheme and I in the other. */
    g_auto(TestRun) one = run_here(NULL, "lotmark label 01A010261J30007" CMO " -o derived.png");
    CHECK_CONTAINS(one.err, "is read as 2006");
    CHECK_CONTAINS(one.err, "CM22Z1106CTN1TN361I0007 is derived");
    CHECK_CONTAINS(label_read_file(here("derived.png"), 0), "CODE-128:CM22Z1106CTN1TN361I0007");

    g_auto(TestRun) mixed =
        run_here(NULL, "lotmark label 01A010261J30007 CM22Z11A6CTN3TNB61J0007" CMO " -o mixed.pdf");
    CHECK_INT(mixed.status, 1);
    CHECK_CONTAINS(mixed.err, "seem to be of two modules");

    g_auto(TestRun) rows = run_here("Serial;Note;Customer\n01A010261J30007;x;CM22Z11A6CTN3TNB61I0009\n",
                                    "lotmark label --file -" CMO " -o rows.pdf");
    CHECK_TEXT(rows.out, "Wrote rows.pdf\n");
    CHECK_CONTAINS(label_text(here("rows.pdf")), "CM22Z11A6CTN3TNB61I0009");
}

static void many_codes_make_pages_sheets_or_a_stream(void)
{
    g_auto(TestRun) pages = run_here(NULL, "seq -f 32093%%08g 15 > list && lotmark label --file list" LG
                                           " -o many.pdf && pdfinfo many.pdf && pdftotext -f 15 many.pdf -");
    CHECK_CONTAINS(pages.out, "Wrote 15 labels");
    CHECK_CONTAINS(pages.out, "Pages:           15");
    CHECK_CONTAINS(pages.out, "3209300000015");

    g_auto(TestRun) a4 =
        run_here(NULL, "lotmark label --file list" LG " --sheet a4 -o a4.pdf && pdfinfo a4.pdf");
    CHECK_CONTAINS(a4.out, "Pages:           2");
    CHECK_CONTAINS(a4.out, "(A4)");
    g_auto(GStrv) codes = g_strsplit(label_read_file(here("a4.pdf"), 203), "|", -1);
    if (CHECK_INT(g_strv_length(codes), 2 * 14))
        CHECK_TEXT(codes[13], "CODE-128:3209300000014");
    g_auto(TestRun) letter =
        run_here(NULL, "lotmark label --file list" LG " --sheet letter -o us.pdf && pdfinfo us.pdf");
    CHECK_CONTAINS(letter.out, "(letter)");

    g_auto(TestRun) stream = run_here(NULL, "lotmark label 3209300000001 3209300000002 3209300000001" LG
                                            " --format zpl -o - | grep -c '^^XA'");
    CHECK_TEXT(stream.out, "3\n");
    CHECK_CONTAINS(stream.err, "3209300000001 is given more than once");
}

static void a_product_and_a_template_may_be_files(void)
{
    g_auto(TestRun) run =
        run_here("\xEF\xBB\xBF{\"serials\": [{\"scheme\": \"lg-lot-mark\", \"fields\": {\"size\": "
                 "\"097\"}}], \"route\": []}",
                 "cat > LP097.json && lotmark label 0979300000042 --product LP097.json -o own.pdf");
    CHECK_INT(run.status, 0);
    CHECK_CONTAINS(label_text(here("own.pdf")), "LP097\n");

    g_auto(TestRun) templated = run_here("{\"width\": 40, \"height\": 10, \"elements\": [{\"type\": "
                                         "\"text\", \"x\": 1, \"y\": 1, \"width\": 38,"
                                         " \"height\": 8, \"text\": \"{field.size}/{field.sequence}\"}]}",
                                         "cat > small.json && lotmark template check small.json && lotmark "
                                         "label 0979300000042 --product LP097.json"
                                         " --template small.json -o small.pdf");
    CHECK_CONTAINS(templated.out, "Everything fits");
    CHECK_TEXT(label_text(here("small.pdf")), "097/00000042\n\f");
}

static void a_refusal_leaves_the_old_file(void)
{
    static const struct {
        const char *words;
        int status;
        const char *message;
    } cases[] = {
        {"2209300000042" LG " -o old.png", 1, "its size is 220, but that of LC320WUD-SBA1 is 320"},
        {"3209D00000042" LG " -o old.png", 1, "3209D00000042 is not a serial of LC320WUD-SBA1"},
        {"3209300000042 3209300000043" LG " -o old.png", 1, "one png file holds one label"},
        {"3209300000042 --product LC999 -o old.png", 1, "neither a file nor a built-in product (CLAA320WA01"},
        {"3209300000042" LG " --template box -o old.png", 1, "is for a box label, not for a module"},
        {"--file rounded.csv" LG " -o old.png", 1, "rounded.csv, row 2"},
        {"--file /dev/null" LG " -o old.png", 1, "holds no serials"},
        {"3209300000042" LG " -o missing/new.png", 1, "missing/new.png"},
        {"3209300000042" LG " -o old.gif", 2, "use one of epl, pdf, png, svg, tspl, zpl"},
        {"3209300000042" LG " --dpi 72 -o old.png", 2, "from 150 to 600"},
        {LG " -o old.png", 2, "either codes or --file"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(TestRun) run = run_here("3209300000042\n3.2093E+12\n",
                                       "cat > rounded.csv; echo old > old.png; lotmark label %s; status=$?;"
                                       " cat old.png; exit $status",
                                       cases[i].words);
        CHECK_INT(run.status, cases[i].status);
        CHECK_CONTAINS(run.err, cases[i].message);
        CHECK_TEXT(run.out, "old\n");
    }
}

static void a_pipe_is_written_to_and_not_replaced(void)
{
    g_auto(TestRun) run =
        run_here(NULL, "mkfifo lp && { timeout 60 cat lp > got & } && lotmark label 3209300000042" LG
                       " --format zpl -o lp && wait && test -p lp && tail -n 1 got");
    CHECK_TEXT(run.out, "Wrote lp\n^XZ\n");
}

const Test label_command_test[] = {
    SUITE(label_command),
    TEST(a_scanned_code_is_cleaned_and_labelled),
    TEST(a_second_serial_is_given_or_derived),
    TEST(many_codes_make_pages_sheets_or_a_stream),
    TEST(a_product_and_a_template_may_be_files),
    TEST(a_refusal_leaves_the_old_file),
    TEST(a_pipe_is_written_to_and_not_replaced),
    {0},
};
