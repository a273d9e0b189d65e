#include "barcode/barcode.h"
#include "tests/support/test.h"

#define S "3209A00000042"
#define CMO "CM22Z11A6CTN3TNB61I0007"
#define SSCC "106141411234567897"

/* Control characters are in octal: GS 035, RS 036, EOT 004. */
static const struct {
    const char *raw;
    const char *code;
    const char *warning;
} cleaned[] = {
    {.raw = "3209A00000042", .code = S},
    {.raw = "3209a00000042", .code = S},
    {.raw = " 320-9A 0000 0042\r\n", .code = S},
    {.raw = "\0023209A00000042\t\003", .code = S},
    {.raw = "3209A00000042\004", .code = S},
    {.raw = "3209A00000042\035", .code = S},
    {.raw = "\uFEFF320\u20139A\u00A0000\u200B00042\u3000", .code = S},
    {.raw = "2026/06.00_42", .code = "2026060042"},
    {.raw = "bx-0000-0001", .code = "BX00000001"},
    {.raw = "]C03209A00000042", .code = S},
    {.raw = "]C13209A00000042", .code = S},
    {.raw = "]Q13209A00000042", .code = S},
    {.raw = "]d13209A00000042", .code = S},
    {.raw = "]D23209a00000042\r", .code = S},
    /* Lot marks and a CMO serial whose first digits are application identifiers too. */
    {.raw = "]C13209300000042", .code = "3209300000042"},
    {.raw = "]C12159300000042", .code = "2159300000042"},
    {.raw = "]C1010010261130007", .code = "010010261130007"},
    {.raw = "３２０９Ａ００００００４２", .code = S},
    {.raw = "］Ｃ０３２０９ａ－００００００４２", .code = S},
    {.raw = "3209А00000042", .code = S, .warning = "look-alikes"},
    {.raw = "СМ22Ζ11а6СТΝ3ТNВ61І0007", .code = CMO, .warning = "look-alikes"},
    {.raw = "3209ㅁ00000042", .code = S, .warning = "Korean"},
    {.raw = "츠22ㅋ11ㅁ6ㅊ쑤3쑤ㅠ61ㅑ0007", .code = CMO, .warning = "Korean"},
    {.raw = "한글값왜닭", .code = "GKSRMFRKQTDHOEKFR", .warning = "Korean"},
    {.raw = "\u1112\u1161\u11ABㄳㅢ", .code = "GKSRTML", .warning = "Korean"},
    {.raw = "]ㅊ03209ㅁ00000042", .code = S, .warning = "Korean"},
    {.raw = "\"éàçQàààààà'é", .code = S, .warning = "French"},
    {.raw = "$Cà\"ÉÀÇqÀÀÀÀÀÀ'É\n", .code = S, .warning = "French"},
    {.raw = "C?ééW&&Q-CTN\"TNB-&Iàààè", .code = CMO, .warning = "French"},
    /* Never guessed. */
    {.raw = "CM22Y11A6CTN3TNB61I0007", .code = "CM22Y11A6CTN3TNB61I0007"},
    {.raw = "32O9A0000004I", .code = "32O9A0000004I"},
    {.raw = "[)>\03606\0351PLC320WUD\035S3209A00000042\035Q1\036\004", .code = S},
    {.raw = "]d1[)>␞06␝S3209A00000042␞␄\r\n", .code = S},
    {.raw = "[)>▲06↔3SBX00000001↔s3209a00000042▲♦", .code = S},
    {.raw = "[)><RS>06<GS>3SBX00000001<GS>Q6<RS><EOT>", .code = "BX00000001"},
    {.raw = "[)>06\035Q24\0351JPL00000001", .code = "PL00000001"},
    {.raw = "(01)10614141000415(10)LOT1(21)3209A00000042", .code = S},
    {.raw = "(21) 3209A00000042", .code = S},
    {.raw = "]C1011061414100041510LOT1\035213209A00000042", .code = S},
    {.raw = "0110614141000415213209A00000042↔10LOT1", .code = S},
    {.raw = "011061414100041511091015213209A00000042", .code = S},
    {.raw = "01106141410004157240P1\035423276380\0354399NEW\035213209A00000042", .code = S},
    {.raw = "https://id.example/01/09520123456788/21/3209A00000042", .code = S},
    {.raw = "https://id.example/00/106141411234567897?37=6", .code = SSCC},
    {.raw = "[)>\03605\0350110614141000415\035213209A00000042\036\004", .code = S},
    {.raw = "[)▲06↔S3209A00000042↔▲", .code = S},
    {.raw = "[)>\uF70C06\uF70BQ1\uF70BS3209A00000042\uF70C", .code = S},
    {.raw = "[)>^06]Q1]S3209A00000042^", .code = S, .warning = "separator"},
    {.raw = "(00) 1 0614141 123456789 7", .code = SSCC},
    {.raw = "]C100106141411234567897", .code = SSCC},
    {.raw = "\03500106141411234567897", .code = SSCC},
    {.raw = "00106141411234567897", .code = "00" SSCC},
};

static void scans_are_cleaned(void)
{
    g_autoptr(LmScan) scan = lm_scan_new();
    for (size_t i = 0; i < G_N_ELEMENTS(cleaned); i++) {
        g_autoptr(GError) error = NULL;
        bool read = lm_scan_read(scan, cleaned[i].raw, -1, &error);
        if (!CHECK(read, "%s: %s", cleaned[i].raw, error ? error->message : ""))
            continue;
        CHECK_TEXT(lm_scan_code(scan), cleaned[i].code);
        const char *warning = lm_scan_warnings(scan)[0];
        if (cleaned[i].warning)
            CHECK_CONTAINS(warning, cleaned[i].warning);
        else
            CHECK(!warning, "%s: %s", cleaned[i].raw, warning);
    }
}

static const struct {
    const char *raw;
    const char *message;
} refused[] = {
    {.raw = " -\r\n", .message = "empty"},
    {.raw = "", .message = "empty"},
    {.raw = "3209*00000042", .message = "position 5 is \"*\", but a code has only 0-9 and A-Z"},
    {.raw = "3209\033[2J", .message = "position 5 is \"<U+001B>\""},
    {.raw = "3209A00000042\r\n3209A00000043", .message = "one code at a time"},
    {.raw = "3209\377", .message = "UTF-8"},
    {.raw = "3209Ф00000042", .message = "keyboard layout"},
    {.raw = "320²A00000042", .message = "position 4"},
    {.raw = "\"ABC\"", .message = "position 1"},
    {.raw = "&'(_Q", .message = "French"},
    {.raw = "\"éàçQ00000042", .message = "French"},
    {.raw = "[)>061PLC320WUDS3209A00000042", .message = "lost its separators"},
    {.raw = "[)>\03607text", .message = "only the formats 05 and 06"},
    {.raw = "[)>批次", .message = "formats 05 and 06"},
    {.raw = "https://id.example/01/09520123456789/21/1", .message = "check digit should be 8"},
    {.raw = "[)>\03606\035Q6\036\004", .message = "no serial"},
    {.raw = "[)>\03606\035S1\035S2\036\004", .message = "several S fields"},
    {.raw = "]C1011061414100041510LOT1213209A00000042", .message = "separator (FNC1, GS) may have been lost"},
    {.raw = "0110614141000415213209A0000004211091015",
     .message = "separator (FNC1, GS) after it was probably lost"},
    {.raw = "]C10210614141000415376213209A0", .message = "separator"},
    {.raw = "]C100106141411234567890", .message = "check digit should be 7"},
    {.raw = "(01)10614141000415", .message = "no serial"},
    {.raw = "(01)106(21)1", .message = "takes 14 characters"},
};

static void refusals_name_the_cause(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(refused); i++) {
        g_autoptr(GError) error = NULL;
        g_autofree char *code = lm_scan_clean(refused[i].raw, &error);
        if (CHECK(!code, "%s gave %s", refused[i].raw, code)) {
            CHECK_CONTAINS(error->message, refused[i].message);
            CHECK_TEXT(lm_error_name(error), "unreadable_code");
        }
    }
    g_autoptr(LmScan) scan = lm_scan_new();
    g_autofree char *endless = g_strnfill(LM_SCAN_MAX_BYTES + 1, '1');
    CHECK(!lm_scan_read(scan, endless, -1, NULL), "too long a scan was read");
    CHECK(!lm_scan_read(scan, "32\0000", 4, NULL), "a NUL was read");
}

static void fields_are_split_and_then_forgotten(void)
{
    g_autoptr(LmScan) scan = lm_scan_new();
    lm_scan_read(scan, "]d20110614141000415310200060010L-1\03521" S, -1, NULL);
    CHECK_TEXT(lm_scan_format(scan), "gs1");
    CHECK_JSON((json_t *)lm_scan_fields(scan),
               "[{'id':'01','value':'10614141000415'},{'id':'3102','value':'000600'},"
               "{'id':'10','value':'L-1'},{'id':'21','value':'" S "'}]");
    CHECK(!lm_scan_doubt(scan), "%s", lm_scan_doubt(scan));

    lm_scan_read(scan, "011061414100041521" S "10L1", -1, NULL);
    CHECK_CONTAINS(lm_scan_doubt(scan), "separator");

    lm_scan_read(scan, S, -1, NULL);
    CHECK(!lm_scan_format(scan) && !lm_scan_fields(scan) && !lm_scan_doubt(scan),
          "the last scan shows through");
}

static void sscc_is_built_and_checked(void)
{
    char sscc[LM_SSCC_SIZE] = "";
    CHECK(lm_sscc_build(1, "0614141", 123456789, sscc, NULL), "not built");
    CHECK_TEXT(sscc, SSCC);
    lm_sscc_build(0, "0614141", 1, sscc, NULL);
    CHECK_TEXT(sscc, "006141410000000012");
    CHECK_INT(lm_sscc_last("0614141"), 999999999);
    CHECK_INT(lm_sscc_last("061414A"), -1);
    CHECK(!lm_sscc_build(1, "0614141", 1000000000, sscc, NULL), "the reference overflowed");
    CHECK(!lm_sscc_build(10, "0614141", 1, sscc, NULL), "the extension overflowed");
    CHECK_TEXT(lm_sscc_of_code("00" SSCC), SSCC);
    CHECK(!lm_sscc_of_code(SSCC) && !lm_sscc_of_code("00106141411234567890"),
          "not an SSCC with its identifier");
}

static void format_06_is_built_and_split(void)
{
    json_auto_t *fields =
        test_json("[{'id':'3S','value':'BX1'},{'id':'Q','value':6},{'id':'10D','value':'0911'}]");
    g_autofree char *message = lm_iso15434_build(fields, NULL);
    CHECK_TEXT(message, "[)>\03606\0353SBX1\035Q6\03510D0911\036\004");
    json_auto_t *back = lm_iso15434_split(message, NULL);
    CHECK_JSON(back, "[{'id':'3S','value':'BX1'},{'id':'Q','value':'6'},{'id':'10D','value':'0911'}]");

    static const char *const faulty[] = {"[]", "[{'id':'12','value':'x'}]", "[{'id':'S'}]",
                                         "[{'id':'P','value':'a\\u001dS1'}]"};
    for (size_t i = 0; i < G_N_ELEMENTS(faulty); i++) {
        json_auto_t *bad = test_json("%s", faulty[i]);
        g_autofree char *built = lm_iso15434_build(bad, NULL);
        CHECK(!built, "%s was built", faulty[i]);
    }
}

const Test scan_test[] = {
    SUITE(scan),
    TEST(scans_are_cleaned),
    TEST(refusals_name_the_cause),
    TEST(fields_are_split_and_then_forgotten),
    TEST(sscc_is_built_and_checked),
    TEST(format_06_is_built_and_split),
    {0},
};
