#include "barcode/barcode.h"
#include "server/plant/products/schemes.h"
#include "tests/support/test.h"

#define WEEKLY "tests/fixtures/schemes/weekly.json"
#define ORDINAL "tests/fixtures/schemes/ordinal.json"
#define LETTERED "tests/fixtures/schemes/lettered.json"
#define CMO_SERIAL "'internal_1':'01','revision':'a0','internal_2':1,'internal_3':'02','line':3"
#define CMO_CUSTOMER                                                                                         \
    "'model':'22Z11','revision':'A','source_driver_ic':'himax','gate_driver_ic':'C','cell_location':'TN',"   \
    "'cell_line':3,'module_location':'Tainan','module_line':'11'"
#define CMO "{" CMO_CUSTOMER ",'date':'2006-01-18','sequence':7}"
#define LG "{'size':'320','date':'2009-03-15','sequence':42}"

typedef struct {
    const char *scheme;
    const char *values;
    const char *changes;
    const char *wanted; /* the serial, or a part of the error */
} Row;

static char *encode_row(const Row *row, GError **error)
{
    g_autoptr(LmScheme) scheme = schemes_open(row->scheme, NULL);
    json_auto_t *values = test_json("%s", row->values);
    json_object_update_new(values, test_json("{%s}", row->changes ? row->changes : ""));
    return lm_encode(scheme, values, error);
}

/* Worked from the datasheets' tables. */
static const Row good[] = {
    {"lg-lot-mark", LG, NULL, "3209300000042"},
    {"lg-lot-mark", LG, "'size':220,'date':'2020-10-01','sequence':'99999999'", "220KA99999999"},
    {"lg-lot-mark", "{'size':'097','year':'2011','month':12,'sequence':'00000042'}", NULL, "097AC00000042"},
    {"lg-lot-mark", LG, "'date':'2016-12-01'", "320FC00000042"},
    {"lg-lot-mark", LG, "'date':'2010-12-01'", "3200C00000042"},
    {"lg-lot-mark", LG, "'date':'2026-12-01'", "3206C00000042"},
    {"lg-lot-mark-digits", LG, "'date':'2012-12-01'", "3202C00000042"},
    {"hydis-module",
     "{'control':'01','grade':'A','line':'2','product_code':'UX21','date':'2011-11-05','sequence':7}", NULL,
     "01A211YUX21000007"},
    {"dell-ppid",
     "{'country':'CN','filler':'Z','part':'G283H','maker':'74261','date':'2008-11-18','sequence':1}", NULL,
     "CNZG283H742618BI0001"},
    {"cmo-serial", "{" CMO_SERIAL ",'date':'2006-01-18','sequence':7}", NULL, "01A010261J30007"},
    {"cmo-serial", "{" CMO_SERIAL ",'date':'2006-12-31','sequence':7}", "'line':10", "01A01026CYA0007"},
    {"cmo-customer", CMO, NULL, "CM22Z11A6CTN3TNB61I0007"},
    {"cmo-customer", CMO, "'model':'m220z1-l01','module_line':'b','zbd':true", "CM22Z11A6CTN3TNB61I0007"},
    {"cmo-customer", CMO, "'source_driver_ic':'Renesas','gate_driver_ic':'WINBOND'",
     "CM22Z11AFMTN3TNB61I0007"},
    {"cmo-customer", CMO, "'source_driver_ic':6,'gate_driver_ic':'Novatek','revision':0",
     "CM22Z1106CTN3TNB61I0007"},
    {"cpt-house", "{'date':'2009-03-15','sequence':1000000}", NULL, "CPT0903151000000"},
    {"dell-short", "{'part':'G283H','date':'2008-11-18','sequence':'21ms'}", NULL, "G283H8BI21MS"},
    {"dell-short", "{'part':'G283H','date':'2008-11-18','sequence':36}", NULL, "G283H8BI0010"},
    {"dell-short", "{'part':'G283H','date':'2008-11-18','sequence':'0036'}", NULL, "G283H8BI0036"},
    {"dell-ppid", "{'country':'CN','part':'G283H','maker':74261,'date':'2008-11-18','sequence':'21MS'}",
     "'revision':'A00'", "CN0G283H742618BI21MSA00"},
    {LETTERED, "{'date':'2018-12-01','sequence':'27'}", NULL, "LOTJLABA"},
    {LETTERED, "{'date':'2009-01-01','sequence':1}", NULL, "LOT9AAAA"},
};

static void serials_are_written(void)
{
    for (const Row *row = good; row < good + G_N_ELEMENTS(good); row++) {
        g_autoptr(GError) error = NULL;
        g_autofree char *serial = encode_row(row, &error);
        CHECK_TEXT(serial ? serial : error->message, row->wanted);
    }
}

static const Row bad[] = {
    {"lg-lot-mark", LG, "'size':32", "size takes 3 characters of 0-9, not \"32\""},
    {"lg-lot-mark", LG, "'size':32.0", "a string or a whole number"},
    {"lg-lot-mark", LG, "'colour':'red'", "no field \"colour\" to set; it has size"},
    {"lg-lot-mark", LG, "'sequence':0", "from 1 to 99999999"},
    {"lg-lot-mark", LG, "'sequence':'0000AB12'", "from 1 to 99999999"},
    {"lg-lot-mark", LG, "'date':'2009-02-29'", "a real date"},
    {"lg-lot-mark", LG, "'date':'2009-00-01'", "a real date"},
    {"lg-lot-mark", LG, "'month':3", "not both"},
    {"lg-lot-mark", "{'size':'320','sequence':1}", NULL, "date=YYYY-MM-DD"},
    {"lg-lot-mark", "{'size':'320','date':'2009-03-15'}", NULL, "needs a value for sequence"},
    {"cmo-serial", "{'date':'2009-03-15','line':1}", NULL, "internal_1, revision, internal_2, internal_3"},
    {"cmo-customer", CMO, "'sequence':10000", "from 1 to 9999"},
    {"cmo-customer", CMO, "'cell_line':13", "from 0 to 12"},
    {"cmo-customer", CMO, "'gate_driver_ic':'Z'", "C (Novatec)"},
    {"cmo-customer", CMO, "'model':'99Z99'", "22Z11 (M220Z1-L01)"},
    {"cmo-customer", CMO, "'module_location':'XX'", "CN (NB, China)"},
    {"cmo-customer", CMO, "'zbd':'false'", "zbd is true when revision is A-Z"},
    {WEEKLY, "{'plant':'G','year':2010,'week':53,'sequence':1}", NULL, "there is no week 53 in 2010"},
};

static void bad_values_are_refused(void)
{
    for (const Row *row = bad; row < bad + G_N_ELEMENTS(bad); row++) {
        g_autoptr(GError) error = NULL;
        g_autofree char *serial = encode_row(row, &error);
        CHECK_CONTAINS(serial ? serial : error->message, row->wanted);
    }
}

/* `parts` is a strftime format: the C library's calendar is the witness. */
static const struct {
    const char *scheme;
    const char *fields;
    const char *parts;
} dated[] = {
    {"lg-lot-mark", "'size':'320'", "{'year':%Y,'month':%-m}"},
    {"cmo-serial", CMO_SERIAL, "{'year':%Y,'month':%-m,'day':%-d}"},
    {"cmo-customer", CMO_CUSTOMER, "{'year':%Y,'month':%-m,'day':%-d}"},
    {"cpt-house", "", "{'year':%Y,'month':%-m,'day':%-d}"},
    {"dell-ppid", "'country':'CN','part':'G283H','maker':'74261'", "{'year':%Y,'month':%-m,'day':%-d}"},
    {"dell-short", "'part':'G283H'", "{'year':%Y,'month':%-m,'day':%-d}"},
    {WEEKLY, "'plant':'Gumi'", "{'year':%G,'week':%-V}"},
    {ORDINAL, "", "{'year':%Y,'day_of_year':%-j}"},
    {LETTERED, "", "{'year':%Y,'month':%-m}"},
};

static bool comes_back(const LmCatalog *catalog, const LmScheme *scheme, json_t *fields, const GDate *date,
                       const char *parts)
{
    g_autoptr(LmStem) stem = lm_stem_new(scheme, fields, date, NULL);
    gint64 number = lm_stem_first(stem) + g_date_get_julian(date) % 9000;
    char serial[LM_SERIAL_SIZE];
    lm_stem_write(stem, number, serial);

    g_autoptr(LmDecoded) decoded = lm_decoded_new(date, date);
    bool found = lm_catalog_decode(catalog, serial, decoded, NULL);
    if (!found && g_str_equal(lm_scheme_id(scheme), "dell-short"))
        found = lm_decode(scheme, serial, decoded, NULL);
    if (!CHECK(found && lm_decoded_scheme(decoded) == scheme, "%s is not of %s", serial,
               lm_scheme_id(scheme)))
        return false;

    char wanted[64];
    g_date_strftime(wanted, sizeof wanted, parts, date);
    json_auto_t *read = lm_decoded_fields(decoded);
    GDate start;
    lm_decoded_date(decoded, &start);
    g_autoptr(LmStem) same_period = lm_stem_new(scheme, fields, &start, NULL);
    char key[LM_SERIAL_SIZE];
    lm_decoded_key(decoded, key);
    return CHECK_JSON(read, "%s", wanted) && CHECK_INT(lm_decoded_sequence(decoded), number) &&
           CHECK_TEXT(key, lm_stem_key(same_period)) &&
           CHECK(!lm_decoded_warnings(decoded)[0], "%s warns", serial);
}

static void every_date_from_2001_to_2030_comes_back(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(dated); i++) {
        g_autoptr(LmScheme) scheme = schemes_open(dated[i].scheme, NULL);
        g_autoptr(LmCatalog) catalog = schemes_catalog_new();
        lm_catalog_add(catalog, scheme);
        json_auto_t *fields = test_json("{%s}", dated[i].fields);
        GDate date;
        lm_date_parse("2001-01-01", &date);
        while (g_date_get_year(&date) <= 2030 && comes_back(catalog, scheme, fields, &date, dated[i].parts))
            g_date_add_days(&date, 1);
    }
}

static void a_stem_keys_its_counter_and_never_wraps(void)
{
    g_autoptr(LmScheme) scheme = schemes_open(ORDINAL, NULL);
    GDate date;
    lm_date_parse("2008-12-31", &date);
    g_autoptr(LmStem) stem = lm_stem_new(scheme, NULL, &date, NULL);
    CHECK_TEXT(lm_stem_key(stem), "012008366######");
    CHECK_INT(lm_stem_first(stem), 100);
    CHECK_INT(lm_stem_last(stem), 99999);
    char serial[LM_SERIAL_SIZE];
    CHECK_INT(lm_stem_write(stem, 99999, serial), 15);
    CHECK_INT(lm_stem_write(stem, 100000, serial), 0);
    CHECK_INT(lm_stem_write(stem, 99, serial), 0);
    CHECK_INT(lm_scheme_sequence_offset(scheme), 9);
    CHECK_INT(lm_scheme_sequence_width(scheme), 5);
}

/* Published examples: an SSCC, Luhn's, ISO 7064's MOD 11,10, and a Global Release Identifier (MOD 37,36). */
static const struct {
    const char *algorithm;
    const char *alphabet;
    const char *serial;
} checked[] = {
    {"gs1", "0-9", "106141411234567897"},
    {"luhn", "0-9", "79927398713"},
    {"iso7064", "0-9", "07945"},
    {"iso7064", "0-9A-Z", "A12425GABC1234002M"},
};

static void check_characters_catch_any_one_wrong_character(void)
{
    GDate today;
    lm_date_parse("2026-06-30", &today);
    g_autoptr(LmDecoded) decoded = lm_decoded_new(&today, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(checked); i++) {
        g_autofree char *serial = g_strdup(checked[i].serial);
        json_auto_t *file =
            test_json("{'fields':[{'kind':'text','name':'head','width':%zu,'alphabet':'%s'},"
                      "{'kind':'sequence','width':2},{'kind':'check','algorithm':'%s','alphabet':'%s'}]}",
                      strlen(serial) - 3, checked[i].alphabet, checked[i].algorithm, checked[i].alphabet);
        g_autoptr(LmScheme) scheme = lm_scheme_new("checked", file, NULL);
        for (size_t at = 0; serial[at]; serial[at] = checked[i].serial[at], at++)
            for (const char *mark = G_CSET_DIGITS G_CSET_A_2_Z; *mark; mark++) {
                serial[at] = *mark;
                CHECK(lm_decode(scheme, serial, decoded, NULL) == (*mark == checked[i].serial[at]), "%s",
                      serial);
            }
    }
}

const Test encode_test[] = {
    SUITE(encode),
    TEST(serials_are_written),
    TEST(bad_values_are_refused),
    TEST(every_date_from_2001_to_2030_comes_back),
    TEST(a_stem_keys_its_counter_and_never_wraps),
    TEST(check_characters_catch_any_one_wrong_character),
    {0},
};
