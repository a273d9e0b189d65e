#include "barcode/barcode.h"
#include "tests/support/test.h"

#define LOT "HX2209A"
#define GTIN "10614141000415"

/* Control characters are in octal: GS 035, RS 036, EOT 004. A row without `warning` must give none. */
static const struct {
    const char *raw;
    LmComponentRole role;
    const char *lot;
    const char *serial;
    const char *more;
    const char *warning;
} read_rows[] = {
    {.raw = "[)>␞06␝1P5501-77␝Q20␝1THX2209A␝9D2231␞",
     .lot = LOT,
     .more =
         "{'format':'iso15434','part_number':'5501-77','quantity':20,'date_code':'2231','fields':["
         "{'id':'1P','title':'Supplier\\u0027s part number','value':'5501-77'},{'id':'Q','title':'Quantity'},"
         "{'id':'1T','title':'Lot'},{'id':'9D','title':'Date code'}]}"},
    /* The habits of distributors: empty fields, filled numbers, private fields, and damaged headers. */
    {.raw = "[)>\03606\035P77-ND\0351P5501-77\035K\0351K529\03510D2231\0351THX2209A  "
            "\0354L\035Q000000020\03520Z000\036\004",
     .lot = LOT,
     .more = "{'part_number':'5501-77','quantity':20,'date_code':'2231'}"},
    {.raw = ">[)>06\035K21\035P77\0351THX2209A\0354LCN\0351VAcme Corp",
     .lot = LOT,
     .more = "{'part_number':'77'}"},
    {.raw = "[)▲06↔1THX2209A↔Q1↔▲", .lot = LOT},
    {.raw = "[)>\uF70C06\uF70B1THX2209A\uF70BQ1\uF70C\uF70D", .lot = LOT},
    {.raw = "[)>^06]1THX2209A]Q1^D", .lot = LOT, .warning = "\"]\" was read as the separator"},
    {.raw = "]d1[)>^^06^]Q1^]1THX2209A^^^D", .lot = LOT, .warning = "\"^]\""},
    {.raw = "[)>|06|Q1|1THX2209A|", .lot = LOT, .warning = "\"|\""},
    {.raw = "[)>\t06\tQ1\t1THX2209A\t", .lot = LOT},
    {.raw = "[)>\\x1e06\\x1d1THX2209A\\x1e\\x04", .lot = LOT},
    {.raw = "[)>[RS]06[GS]1THX2209A[RS][EOT]", .lot = LOT},
    {.raw = "1P5501-77␝Q20␝1THX2209A", .lot = LOT, .more = "{'quantity':20}"},
    {.raw = "10D2231␝1THX2209A", .lot = LOT},
    {.raw = "[)>␞06␝1ㅅㅗㅌ2209ㅁ␝ㅃ20␞", .lot = LOT, .warning = "Korean"},
    {.raw = "[)>␞06␝1TНX2209A␞", .lot = LOT, .warning = "look-alikes"},
    {.raw = "[)>␞06␝1VЗавод␝1TПартия 7␞", .lot = "Партия 7"},
    {.raw = "[)>␞06␝SBL-0001␝1THX2209A␞", .lot = LOT, .serial = "BL-0001"},
    {.raw = "[)>␞06␝SBL-0001␝1TN/T␞", .serial = "BL-0001"},
    {.raw = "[)>␞06␝1THX2209A␝S1␝S2␞", .lot = LOT, .warning = "several serials"},
    {.raw = "[)>␞05␝0110614141000415␝10HX2209A␝3720␞␄",
     .lot = LOT,
     .more = "{'format':'iso15434','part_number':'" GTIN "','quantity':20}"},
    {.raw = "[)>␞01␝0290210␝840␞06␝1P5501-77␞06␝1THX2209A␞05␝10HX2209A␞␄",
     .lot = LOT,
     .more = "{'part_number':'5501-77'}"},
    {.raw = "[)>␞06␝1THX2209A␞␄[)>␞06␝1THX2209A␞␄", .lot = LOT},

    {.raw = "(01)10614141000415(10)HX2209A", .lot = LOT, .more = "{'format':'gs1','part_number':'" GTIN "'}"},
    {.raw = "(01) 10614141000415 (11) 220901 (10) HX2209A (240) 5501-77 (30) 20",
     .lot = LOT,
     .more = "{'part_number':'5501-77','quantity':20,'date_code':'220901'}"},
    {.raw = "[01]10614141000415[10]HX2209A", .lot = LOT},
    {.raw = "(10)HX2209A", .role = LM_COMPONENT_SERIAL, .lot = LOT},
    {.raw = "]d2011061414100041510HX2209A\03521BL-1", .lot = LOT, .serial = "BL-1"},
    {.raw = "011061414100041510HX2209A<FNC1>7240P1<FNC1>423276", .lot = LOT},
    {.raw = "011061414100041510HX2209A", .lot = LOT},
    {.raw = "011061414100041510HX2209A|21BL1", .lot = LOT, .serial = "BL1", .warning = "\"|\""},
    {.raw = "011061414100041510HX2209A21BL1", .lot = "HX2209A21BL1", .warning = "may have been lost"},
    {.raw = "]C110HX2209A", .lot = LOT},
    {.raw = "]C121BL0001", .role = LM_COMPONENT_SERIAL, .serial = "BL0001"},
    {.raw = "]C12159300000042",
     .role = LM_COMPONENT_SERIAL,
     .serial = "2159300000042",
     .warning = "announced GS1"},
    {.raw = "]C11019300000042", .role = LM_COMPONENT_SERIAL, .serial = "1019300000042"},
    {.raw = "https://id.example/01/10614141000415/10/HX2209A", .lot = LOT, .more = "{'format':'gs1'}"},
    {.raw = "]Q1HTTP://ID.EXAMPLE/01/x/01/614141000036/10/HX%2F22/21/7/?11=220901&linkType=all#top",
     .lot = "HX/22",
     .serial = "7",
     .more = "{'part_number':'00614141000036','date_code':'220901'}"},
    {.raw = "https://id.example/00/106141411234567897?02=10614141000415&37=20&10=HX2209A", .lot = LOT},
    {.raw = "https://id.example/gtin/10614141000415/lot/HX2209A", .lot = LOT},

    {.raw = "]C0HX2209A\r\n", .lot = LOT, .more = "{'format':null,'fields':[]}"},
    {.raw = "]C1HX2209A", .lot = LOT},
    {.raw = "\uFEFF ＨＸ２２０９Ａ␄", .lot = LOT},
    {.raw = "bl-0001", .role = LM_COMPONENT_SERIAL, .serial = "bl-0001"},
    {.raw = "1THX2209A", .lot = "1THX2209A", .warning = "would be \"HX2209A\""},
    {.raw = "ㅗㅌ2209ㅁ", .lot = LOT, .warning = "Korean"},
    {.raw = "아2209", .lot = "DK2209", .warning = "Korean"},
    {.raw = "НX2209A", .lot = LOT, .warning = "look-alikes"},
    {.raw = "HXééàçQ", .lot = LOT, .warning = "French"},
    {.raw = "]C0\u3000批次（７） ", .lot = "批次（７）"},
    {.raw = "(2023)-17", .lot = "(2023)-17", .warning = "kept whole"},
    {.raw = "5501-77|HX2209A|20", .lot = "5501-77|HX2209A|20", .warning = "kept whole"},
    {.raw = "1P5501 1THX2209A Q20", .lot = "1P5501 1THX2209A Q20", .warning = "kept whole"},
    {.raw = "(1T)HX2209A", .lot = "(1T)HX2209A", .warning = "kept whole"},
    {.raw = "(12)345", .lot = "(12)345", .warning = "kept whole"},
    {.raw = "0110614141000415555", .lot = "0110614141000415555", .warning = "kept whole"},
    {.raw = "https://example.com/2024/01/15",
     .lot = "https://example.com/2024/01/15",
     .warning = "web address"},
};

static void labels_and_plain_texts_are_read(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(read_rows); i++) {
        const char *raw = read_rows[i].raw;
        g_autoptr(GError) error = NULL;
        json_auto_t *found = lm_component_read(raw, -1, read_rows[i].role, &error);
        if (!CHECK(found, "%s: %s", raw, error ? error->message : ""))
            continue;
        g_autofree char *shown = json_dumps(found, 0);
        const char *warning = test_text_at(found, "warnings.0");
        CHECK(g_strcmp0(json_string_value(test_at(found, "lot")), read_rows[i].lot) == 0 &&
                  g_strcmp0(json_string_value(test_at(found, "serial")), read_rows[i].serial) == 0 &&
                  json_array_size(test_at(found, "warnings")) == (read_rows[i].warning ? 1 : 0),
              "%s gave %s", raw, shown);
        if (read_rows[i].warning)
            CHECK_CONTAINS(warning, read_rows[i].warning);
        if (read_rows[i].more)
            CHECK_JSON(found, "%s", read_rows[i].more);
    }
}

static void plain_text_keeps_its_spelling(void)
{
    static const char *const lots[] = {
        "hx-22.09/a b_c", "批次2209",  "Müller-Öl 7", "Série-été", "Партия-12",
        "シート5",        "삼성 A-12", "10µF",        "A↔B",       "LOT1<GS>LOT2",
        "10HX2209A",      "[7]",       "[)x",         "N/A",       "a\"b'c\\"};
    for (size_t i = 0; i < G_N_ELEMENTS(lots); i++) {
        json_auto_t *found = lm_component_read(lots[i], -1, LM_COMPONENT_LOT, NULL);
        CHECK_TEXT(test_text_at(found, "lot"), lots[i]);
        CHECK_JSON(found, "{'warnings':[]}");
    }
    g_autofree char *longest = g_strnfill(LM_COMPONENT_TEXT_MAX + 1, 'x');
    json_auto_t *taken = lm_component_read(longest, LM_COMPONENT_TEXT_MAX, LM_COMPONENT_LOT, NULL);
    json_auto_t *too_long = lm_component_read(longest, -1, LM_COMPONENT_LOT, NULL);
    CHECK(taken && !too_long, "the limit is not %d", LM_COMPONENT_TEXT_MAX);
}

static const struct {
    const char *raw;
    const char *message;
    bool explained;
} refused[] = {
    {.raw = "[)>␞06␝1P5501-77␝Q20␝1T␞", .message = "no lot (1T) and no serial (S)", .explained = true},
    {.raw = "[)>␞06␝1TA␞06␝1TB␞", .message = "several different lots (1T)", .explained = true},
    {.raw = "[)>␞06␝S1␝S2␞", .message = "several different serials", .explained = true},
    {.raw = "1P5501-77␝Q20", .message = "no lot", .explained = true},
    {.raw = "(01)10614141000415", .message = "no lot (10) and no serial (21)", .explained = true},
    {.raw = "]C100106141411234567897", .message = "no lot", .explained = true},
    {.raw = "https://id.example/01/10614141000415", .message = "no lot", .explained = true},
    {.raw = "0110614141000415240P110HX2209A", .message = "may have been lost", .explained = true},
    {.raw = "[)>061P5501-77Q201THX2209A9D2231", .message = "lost its separators"},
    {.raw = "[)> 06 1THX 22 Q20", .message = "has \" \" for its separators"},
    {.raw = "[)>␞06␝1P5501␞1THX2209A␞", .message = "an envelope begins \"1THX2209A"},
    {.raw = "[)>␞07text␞", .message = "formats 05 and 06"},
    {.raw = "(01)10614141000416(10)HX2209A", .message = "check digit should be 5"},
    {.raw = "011061414100041510HX2209A21BL00000000000001", .message = "probably lost"},
    {.raw = "https://id.example/01/10614141000415/10/HX/22", .message = "where an identifier and its value"},
    {.raw = "]C0 \r\n", .message = "empty"},
    {.raw = "HX1\nHX2", .message = "not one line"},
    {.raw = "HX\377", .message = "UTF-8"},
};

static void refusals_name_the_cause(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(refused); i++) {
        g_autoptr(GError) error = NULL;
        json_auto_t *found = lm_component_read(refused[i].raw, -1, LM_COMPONENT_LOT, &error);
        if (!CHECK(!found, "%s was read", refused[i].raw))
            continue;
        CHECK_CONTAINS(error->message, refused[i].message);
        CHECK_TEXT(lm_error_name(error), "unreadable_code");
        json_auto_t *explained = lm_component_explain(refused[i].raw, -1, LM_COMPONENT_LOT, NULL);
        if (CHECK(!explained == !refused[i].explained, "%s", refused[i].raw) && explained)
            CHECK_TEXT(test_text_at(explained, "refusal"), error->message);
    }
}

static void a_result_reads_as_itself(void)
{
    static const char *const pieces[] = {
        "[)>␞06␝1T", "␝S", "␝",  "]C0", "]C1", "(10)", "(21)", "01" GTIN, "10", "21", " ", "A",  "x",
        "7",         "ㅁ", "아", "Н",   "П",   "é",    "à",    "-",       "批", "Ａ", "|", "1T", "\u200B"};
    g_autoptr(GRand) random = g_rand_new_with_seed(12);
    int taken = 0;
    for (int round = 0; round < 5000; round++) {
        g_autoptr(GString) raw = g_string_new(NULL);
        for (int count = g_rand_int_range(random, 1, 7); count; count--)
            g_string_append(raw, pieces[g_rand_int_range(random, 0, G_N_ELEMENTS(pieces))]);
        json_auto_t *first = lm_component_read(raw->str, -1, (LmComponentRole)(round % 2), NULL);
        for (LmComponentRole role = LM_COMPONENT_LOT; role <= LM_COMPONENT_SERIAL; role++) {
            const char *name = role == LM_COMPONENT_LOT ? "lot" : "serial";
            json_t *value = json_object_get(first, name);
            json_auto_t *again = value ? lm_component_read(json_string_value(value), -1, role, NULL) : NULL;
            if (value && !json_equal(value, json_object_get(again, name)))
                CHECK(false, "%s changes when it is read again", raw->str);
            taken += value != NULL;
        }
    }
    CHECK(taken > 4000, "only %d texts were taken", taken);
}

const Test component_test[] = {
    SUITE(component),
    TEST(labels_and_plain_texts_are_read),
    TEST(plain_text_keeps_its_spelling),
    TEST(refusals_name_the_cause),
    TEST(a_result_reads_as_itself),
    {0},
};
