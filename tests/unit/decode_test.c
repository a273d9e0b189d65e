#include "barcode/barcode.h"
#include "server/plant/products/schemes.h"
#include "tests/support/test.h"

#define CMO "CM22Z11A6CTN3TNB61I0007"

typedef struct {
    const char *serial;
    const char *scheme; /* to name; otherwise it is found */
    const char *as_of;
    const char *wanted; /* JSON, or a part of the error */
    const char *warning;
    const char *suggestion;
    int offset;
} Row;

static LmDecoded *decoded_new(const char *as_of)
{
    GDate today;
    GDate date;
    lm_date_parse("2026-06-30", &today);
    return lm_decoded_new(&today, lm_date_parse(as_of, &date) ? &date : NULL);
}

static bool decode_row(const Row *row, LmDecoded *decoded, GError **error)
{
    if (!row->scheme)
        return lm_catalog_decode(schemes_builtin(), row->serial, decoded, error);
    return lm_decode(lm_catalog_find(schemes_builtin(), row->scheme), row->serial, decoded, error);
}

/* Worked from the datasheets' tables; G283H8BI21MS, 270FCEC900XNK, LBZ0... and the 8S serials are from real
 * labels. */
static const Row good[] = {
    {.serial = "3209300000042",
     .wanted =
         "{'scheme':'lg-lot-mark','fields':{'size':'320','year':2009,'year_candidates':[2009],'month':3,"
         "'sequence':'00000042'}}"},
    {.serial = "0970C0000AB12",
     .wanted = "{'fields':{'size':'097','year':2010,'month':12,'sequence':'0000AB12'}}"},
    {.serial = "3206600000001", .wanted = "{'fields':{'year':2006,'year_candidates':[2006,2026]}}"},
    {.serial = "3206700000001", .wanted = "{'fields':{'year_candidates':[2006]}}"},
    {.serial = "3209300000042", .as_of = "2019-03-01", .wanted = "{'fields':{'year':2009}}"},
    {.serial = "3209300000042",
     .scheme = "lg-lot-mark-digits",
     .as_of = "2019-03-01",
     .wanted = "{'fields':{'year':2019}}"},
    {.serial = "3209300000042",
     .scheme = "lg-lot-mark-digits",
     .as_of = "2019-02-28",
     .wanted = "{'fields':{'year':2009,'year_candidates':[2009]}}"},
    {.serial = "3209300000042", .as_of = "2030-01-01", .wanted = "{'fields':{'year':2029}}"},
    {.serial = "320A300000042", .wanted = "{'fields':{'year':2011,'year_candidates':[2011]}}"},
    {.serial = "320K300000042", .wanted = "{'fields':{'year':2020}}"},
    {.serial = "320M300000042", .wanted = "{'fields':{'year':2022}}", .warning = "unconfirmed"},
    {.serial = "270FCEC900XNK",
     .wanted =
         "{'scheme':'lg-lot-mark','fields':{'size':'270','year':2016,'year_candidates':[2016],'month':12}}"},
    {.serial = "01A211YUX21000007",
     .wanted =
         "{'scheme':'hydis-module','fields':{'grade':'A','year':2011,'month':11,'product_code':'UX21'}}"},
    {.serial = "8SSD10Q67044A4AS39J41DF",
     .wanted = "{'scheme':'lenovo-8s','fields':{'part':'SD10Q67044','supplier':'A4AS','year':2023,'month':9,'"
               "day':18}}"},
    {.serial = "8SST50F7853622XM44X010D",
     .as_of = "2015-01-01",
     .wanted = "{'scheme':'lenovo-8s','fields':{'year':2014,'month':4,'day':29}}"},
    {.serial = "V1K8A2300123ZZ010", .scheme = "auo-module", .wanted = "{'printed':'V1K8A2300123-ZZ010'}"},
    {.serial = "LBZ08042841063A64212",
     .wanted = "{'scheme':'dell-ppid'}",
     .warning = "may not be a dell-ppid serial"},
    {.serial = "CNOG283H742618BI21MS",
     .wanted = "{'scheme':'dell-ppid'}",
     .warning = "is usually 0",
     .suggestion = "CN0G283H742618BI21MS"},
    {.serial = "32093OOOOOO4I",
     .wanted = "{'serial':'32093OOOOOO4I'}",
     .warning = "did you mean 3209300000041?",
     .suggestion = "3209300000041"},
    {.serial = "01A010261J30007",
     .wanted = "{'scheme':'cmo-serial','fields':{'internal_1':'01','revision':'A0','internal_2':'1','"
               "internal_3':'02',"
               "'year':2006,'month':1,'day':18,'line':3,'sequence':'0007'}}"},
    {.serial = "01A010261HA0007", .wanted = "{'fields':{'day':17,'line':10}}"},
    {.serial = "01A01026CY30007", .wanted = "{'fields':{'month':12,'day':31,'year_candidates':[2006,2016]}}"},
    {.serial = "01A010202W30007", .wanted = "{'fields':{'day':29,'year':2020,'year_candidates':[2020]}}"},
    {.serial = "CM22Z11A6CTN3TNB61I0007",
     .wanted = "{'scheme':'cmo-customer','fields':{'model':'22Z11','model_name':'M220Z1-L01','revision':'A','"
               "zbd':true,"
               "'source_driver_ic':'Himax','gate_driver_ic':'Novatec','cell_location':'TN','cell_line':3,"
               "'module_location':'TN','module_line':11,'year':2006,'month':1,'day':18,'sequence':'0007'}}"},
    {.serial = "CM19A1701MTN0CNC6CV9999",
     .wanted =
         "{'fields':{'zbd':false,'source_driver_ic':'Century','gate_driver_ic':'Windbond','cell_line':0,"
         "'module_location':'CN','module_line':12,'day':31}}"},
    {.serial = "CM22Z11AZCTN3TNB61I0007",
     .wanted = "{'fields':{'source_driver_ic':'Z'}}",
     .warning = "source_driver_ic"},
    {.serial = "CM22Z11A6CTN3XXB61I0007",
     .wanted = "{'fields':{'module_location':'XX'}}",
     .warning = "module_location"},
    {.serial = "CM22ZI1A6CTN3TNB61I0007",
     .wanted = "{'fields':{'model':'22ZI1'}}",
     .warning = "model",
     .suggestion = CMO},
    {.serial = "CPT0903150000042",
     .wanted = "{'scheme':'cpt-house','fields':{'year_candidates':[2009],'day':15}}"},
    {.serial = "G283H8BI21MS",
     .scheme = "dell-short",
     .as_of = "2009-12-31",
     .wanted = "{'fields':{'part':'G283H','year':2008,'month':11,'day':18,'sequence':'21MS'}}"},
    {.serial = "CN0G283H742618BI21MS",
     .wanted = "{'scheme':'dell-ppid','fields':{'country':'CN','maker':'74261','year':2018}}"},
    {.serial = "CN0G283H742618BI21MSA00", .wanted = "{'scheme':'dell-ppid','fields':{'revision':'A00'}}"},
};

static void serials_are_read(void)
{
    for (const Row *row = good; row < good + G_N_ELEMENTS(good); row++) {
        g_autoptr(LmDecoded) decoded = decoded_new(row->as_of);
        g_autoptr(GError) error = NULL;
        bool read = decode_row(row, decoded, &error);
        if (!CHECK(read, "%s: %s", row->serial, error ? error->message : ""))
            continue;
        json_auto_t *json = lm_decoded_json(decoded);
        CHECK_JSON(json, "%s", row->wanted);
        if (row->warning)
            CHECK_CONTAINS(lm_decoded_warnings(decoded)[0], row->warning);
        else
            CHECK_JSON(json, "{'warnings':[]}");
        CHECK_INT(g_strcmp0(lm_decoded_suggestion(decoded), row->suggestion), 0);
    }
}

static const Row bad[] = {
    {.serial = "3209D00000042", .offset = 4, .wanted = "position 5 is \"D\", but the month takes 1-9 or A-C"},
    {.serial = "32O9300000042", .offset = 2, .wanted = "did you mean", .suggestion = "3209300000042"},
    {.serial = "320IIOOOOOO42", .offset = 3, .wanted = "the year takes", .suggestion = "3201100000042"},
    {.serial = "320930000004", .offset = 12, .wanted = "has 13 characters, not 12"},
    {.serial = "32093000000421", .scheme = "lg-lot-mark", .offset = 13, .wanted = "position 14 is \"1\""},
    {.serial = "3209300000042",
     .as_of = "2005-01-01",
     .offset = 3,
     .wanted = "March in 2009 at the earliest"},
    {.serial = "01A010261U30007", .offset = 9, .wanted = "1-9, A-H, J-N, P-T or V-Y"},
    {.serial = "01A010262X30007", .offset = 9, .wanted = "30 February is not a date"},
    {.serial = "01A010272W30007",
     .offset = 9,
     .wanted = "29 February is not a date in any year marked \"7\""},
    {.serial = "CM22Z11A6CTN3TNB61W0007", .offset = 18, .wanted = "cmo-customer: position 19"},
    {.serial = "CM22Z11A6CTNDTNB61I0007", .offset = 12, .wanted = "the cell_line takes 0-9 or A-C"},
    {.serial = "CM22Z11A6CTN3TNB64V0007", .offset = 18, .wanted = "31 April"},
    {.serial = "CM22Z11A6CTN3TNB61IOOO7", .offset = 19, .wanted = "did you mean", .suggestion = CMO},
    {.serial = "CX22Z11A6CTN3TNB61I0007", .offset = 1, .wanted = "\"M\" must stand there"},
    {.serial = "CPT0913150000042", .offset = 5, .wanted = "the month runs from 01 to 12"},
    {.serial = "G283H8BI21MS", .offset = 12, .wanted = "it fits dell-short, which is tried only when named"},
};

static void errors_point_at_the_character(void)
{
    for (const Row *row = bad; row < bad + G_N_ELEMENTS(bad); row++) {
        g_autoptr(LmDecoded) decoded = decoded_new(row->as_of);
        g_autoptr(GError) error = NULL;
        if (!CHECK(!decode_row(row, decoded, NULL) && !decode_row(row, decoded, &error), "%s was read",
                   row->serial))
            continue;
        g_autoptr(GError) copy = g_error_copy(error);
        CHECK_CONTAINS(copy->message, row->wanted);
        CHECK_TEXT(lm_error_text(copy), row->serial);
        CHECK_INT(lm_error_offset(copy), row->offset);
        CHECK_INT(g_strcmp0(lm_error_suggestion(copy), row->suggestion), 0);
    }
}

static void add_scheme(LmCatalog *catalog, const char *id, const char *fields)
{
    json_auto_t *file = test_json("{'fields':[%s]}", fields);
    g_autoptr(LmScheme) scheme = lm_scheme_new(id, file, NULL);
    lm_catalog_add(catalog, scheme);
}

static void all_candidates_are_named(void)
{
    g_autoptr(LmCatalog) catalog = schemes_catalog_new();
    g_autoptr(LmDecoded) decoded = decoded_new(NULL);
    add_scheme(catalog, "plain", "{'kind':'text','name':'head','width':5},{'kind':'sequence','width':8}");
    g_autoptr(GError) error = NULL;
    CHECK(!lm_catalog_decode(catalog, "3209300000042", decoded, &error), "a scheme was guessed");
    CHECK_TEXT(lm_error_name(error), "ambiguous_serial");
    CHECK_CONTAINS(error->message, "lg-lot-mark, plain");

    CHECK(lm_catalog_decode(catalog, "320L300000042", decoded, NULL), "the one clean fit was not taken");
    json_auto_t *json = lm_decoded_json(decoded);
    CHECK_JSON(json, "{'scheme':'plain','candidates':['lg-lot-mark','plain']}");

    /* This one takes every mark of the serial, and fails only on the number. */
    add_scheme(catalog, "plain",
               "{'kind':'number','name':'head','width':5,'max':9},{'kind':'sequence','width':8}");
    CHECK(lm_catalog_decode(catalog, "3209300000042", decoded, NULL), "the scheme was not replaced");
    CHECK_TEXT(lm_scheme_id(lm_decoded_scheme(decoded)), "lg-lot-mark");
    CHECK(!lm_decoded_candidates(decoded), "candidates are left over");
}

static void parts_and_spellings_explain_a_serial(void)
{
    g_autoptr(LmDecoded) decoded = decoded_new(NULL);
    lm_catalog_decode(schemes_builtin(), CMO, decoded, NULL);
    json_auto_t *spellings = lm_decoded_spellings(decoded);
    CHECK_JSON(spellings,
               "{'gate_driver_ic':['C','NOVATEC','NOVATEK'],'module_line':['B','11'],'cell_line':['3'],"
               "'revision':['A'],'zbd':['TRUE'],'model':['22Z11','M220Z1-L01']}");
    json_auto_t *parts = lm_decoded_parts(decoded);
    CHECK_JSON(test_at(parts, "3"),
               "{'name':'source_driver_ic','offset':8,'width':1,'mark':'6','meaning':'Himax'}");
    g_autofree char *mark = lm_decoded_mark(decoded, "module_line");
    CHECK_TEXT(mark, "B");
}

const Test decode_test[] = {
    SUITE(decode),
    TEST(serials_are_read),
    TEST(errors_point_at_the_character),
    TEST(all_candidates_are_named),
    TEST(parts_and_spellings_explain_a_serial),
    {0},
};
