#include "tests/support/test.h"

static json_t *lines_of(const char *out)
{
    json_t *lines = json_array();
    const char *last = out + strlen(out);
    for (const char *end; (end = memchr(out, '\n', (size_t)(last - out))); out = end + 1)
        if (json_array_append_new(lines, json_loadb(out, (size_t)(end - out), 0, NULL)) != 0)
            CHECK(false, "not JSON: %.*s", (int)(end - out), out);
    return lines;
}

static void json_has_the_published_shape(void)
{
    g_auto(TestRun) run = test_run(NULL, "lotmark decode --json --as-of 2018-01-01 3209300000042");
    CHECK_INT(run.status, 0);
    CHECK_TEXT(
        run.out,
        "{\"input\":\"3209300000042\",\"ok\":true,\"serial\":\"3209300000042\",\"scheme\":\"lg-lot-mark\","
        "\"fields\":{\"size\":\"320\",\"year\":2009,\"year_candidates\":[2009],\"month\":3,"
        "\"sequence\":\"00000042\"},\"warnings\":[]}\n");
}

static void parts_and_errors_stand_beneath_the_serial(void)
{
    g_auto(TestRun) run = test_run(NULL, "lotmark decode --as-of 2030-01-01 320-9D-00000042 0979300000042");
    CHECK_INT(run.status, 1);
    CHECK_CONTAINS(run.err, "\n  3209D00000042\n      ^\n");
    CHECK_CONTAINS(run.out, "0979300000042  LG Display lot mark (lg-lot-mark)\n"
                            "097            Size      9.7 inches\n"
                            "   9           Year      2029 (or 2009)\n"
                            "    3          Month     March\n"
                            "     00000042  Sequence  number 42\n");
}

static void a_file_gives_a_line_for_each_row_in_order(void)
{
    const char *table =
        "Returns\r\nCustomer;Serial\r\na;3209ㅁ00000042\r\nb;32O9300000042\r\nc;3.2093E+12\r\n"
        "d;979300000042\r\ne;\r\nf;\"x\"\"\\\"\r\ng;(21)01A010261J30007\r\n";
    g_auto(TestRun) run = test_run(table, "lotmark decode --json --file -");
    CHECK_INT(run.status, 1);
    json_auto_t *lines = lines_of(run.out);
    CHECK_JSON(
        lines,
        "[{'ok':true,'input':'3209ㅁ00000042','serial':'3209A00000042'},"
        "{'ok':false,'code':'invalid_serial','position':3,'length':1,'suggestion':'3209300000042','row':4},"
        "{'ok':false,'code':'damaged_cell'},{'ok':false,'code':'damaged_cell'},{'ok':false,'input':''},"
        "{'ok':false,'code':'unreadable_code'},{'scheme':'cmo-serial','envelope':{'format':'gs1'}}]");
    CHECK_CONTAINS(test_text_at(lines, "0.warnings.0"), "Korean");
    CHECK_CONTAINS(test_text_at(lines, "3.error"), "leading zero");
}

static void a_long_list_is_decoded_whole(void)
{
    g_auto(TestRun) run = test_run(NULL, "seq 3209300000001 3209300005000 | lotmark decode --json --file -");
    CHECK_INT(run.status, 0);
    json_auto_t *lines = lines_of(run.out);
    CHECK_INT(json_array_size(lines), 5000);
    CHECK_TEXT(test_text_at(lines, "-1.fields.sequence"), "00005000");
}

static const struct {
    const char *command;
    int status;
    const char *says;
} runs[] = {
    {"lotmark encode --scheme lg-lot-mark date=2009-03-15 size=320 sequence=42", 0, "3209300000042\n"},
    {"lotmark encode --json --scheme cpt-house date=2009-03-15 sequence=1", 0,
     "{\"serial\":\"CPT0903150000001\""},
    {"lotmark encode --scheme lg-lot-mark date=2009-03-15 size=32 sequence=42", 1, "size takes 3"},
    {"lotmark encode size=320", 2, "--scheme is missing"},
    {"lotmark decode --scheme tests/fixtures/schemes/lettered.json LOTJLABA", 0, "(lettered)"},
    {"lotmark decode --scheme <(iconv -t UTF-16 tests/fixtures/schemes/lettered.json) LOTJLABA", 0,
     "number 27"},
    {"lotmark decode --scheme <(echo '{') 1", 1, "is not JSON: line 2"},
    {"lotmark decode --scheme lg 1", 1, "lg-lot-mark"},
    {"lotmark decode 0110614141000415213209A0000004210LOT1", 1, "separator"},
    {"echo 3209300000042 | lotmark decode --file -", 0, "3209300000042\tlg-lot-mark\tsize=320\tyear=2009"},
    {"lotmark decode --file tests/absent.csv", 1, "absent.csv"},
    {"lotmark decode --json 3209300000042 >/dev/full", 1, "cannot write"},
    {"lotmark decode", 2, "give a code"},
    {"lotmark decode --file - 3209300000042", 2, "not both"},
    {"lotmark decode --column 2 3209300000042", 2, "goes with --file"},
    {"lotmark decode --as-of 2009-02-30 3209300000042", 2, "YYYY-MM-DD"},
    {"lotmark schemes", 0, "20 or 23"},
    {"lotmark schemes cmo-customer", 0, "6  Himax"},
    {"lotmark schemes --json", 0, "{\"items\":[{\"id\":\"auo-module\""},
    {"lotmark encode --scheme auo-module sequence=42 suffix=ZZ010", 0, "000000000042-ZZ010\n"},
    {"lotmark decode --json --scheme auo-module 000000000042-ZZ010", 0, "\"printed\":\"000000000042-ZZ010\""},
    {"lotmark explain '[)>␞06␝Q20␝1THX2209A␞'", 0,
     "  1T    Lot                                HX2209A\nAs a component, it gives\n"},
    {"printf ']C0BL-1\\r' | lotmark explain --serial --json", 0, "\"serial\":\"BL-1\""},
    {"lotmark explain '(01)10614141000415'", 0, "it is refused: the label has no lot"},
    {"lotmark explain '[)>061THX'", 1, "lost its separators"},
    {"lotmark decode '(01)10614141000415(10)HX2209A'", 1, "Trade item (GTIN)"},
    {"lotmark decode --json '(10)HX2209A' >&2", 1, "\"lot\":\"HX2209A\""},
};

static void commands_answer_with_the_right_status(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(runs); i++) {
        g_auto(TestRun) run = test_run(NULL, "%s", runs[i].command);
        CHECK(run.status == runs[i].status, "%s exited with %d", runs[i].command, run.status);
        CHECK_CONTAINS(runs[i].status ? run.err : run.out, runs[i].says);
    }
}

const Test serial_commands_test[] = {
    SUITE(serial_commands),
    TEST(json_has_the_published_shape),
    TEST(parts_and_errors_stand_beneath_the_serial),
    TEST(a_file_gives_a_line_for_each_row_in_order),
    TEST(a_long_list_is_decoded_whole),
    TEST(commands_answer_with_the_right_status),
    {0},
};
