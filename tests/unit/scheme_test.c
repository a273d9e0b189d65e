#include "barcode/barcode.h"
#include "schemas/builtin.h"
#include "server/plant/products/schemes.h"
#include "tests/support/test.h"

#define SEQUENCE "{'kind':'sequence','width':4}"
#define WITH(fields) "{'fields':[" SEQUENCE "," fields "]}"
#define TABLE(entries) WITH("{'kind':'table','name':'t','width':1,'entries':" entries "}")

static const struct {
    const char *file;
    const char *message;
} faulty[] = {
    {"[]", "must be a JSON object"},
    {"{'format':2,'later':true}", "later release"},
    {"{'id':'other','fields':[" SEQUENCE "]}", "the file's id is \"other\""},
    {"{'feilds':[]}", "\"feilds\" is not a member"},
    {"{'fields':[]}", "must list 1 to 64 fields"},
    {"{'fields':[{'kind':'constant','text':'A'}]}", "one field must be of kind \"sequence\""},
    {"{'fields':[{'kind':'sequence','width':19}]}", "10^18"},
    {"{'fields':[{'kind':'sequence','width':2,'max':100}]}", "from 1 to 99"},
    {WITH("{'kind':'constant','text':'A-'}"), "begin or end with a separator"},
    {WITH("{'kind':'constant','text':'*A'}"), "and the separators"},
    {WITH("{'kind':'text','name':'t','width':1,'alphabet':'0-9','usual':'A'}"), "some of the field's marks"},
    {"{'pairs_with':{'scheme':'a','fields':{'none':'b'}},'fields':[" SEQUENCE "]}",
     "pairs_with: \"fields\" must map"},
    {WITH(SEQUENCE), "field 2 (sequence): a scheme has only one"},
    {WITH("{'kind':'colour'}"), "one of constant, text"},
    {WITH("{'kind':'constant','text':'a-b'}"), "only 0-9 and A-Z"},
    {WITH("{'kind':'text','name':'a'}"), "field 2 (a): \"width\" is missing"},
    {WITH("{'kind':'text','name':'a','width':1,'min':1}"), "\"min\" is not a member"},
    {WITH("{'kind':'text','name':'a','width':61}"), "longer than 64"},
    {WITH("{'kind':'text','name':'A b','width':1}"), "a-z, 0-9 and _"},
    {WITH("{'kind':'text','name':'date','width':1}"), "\"date\" is taken"},
    {WITH("{'kind':'text','name':'a','width':1,'flag':{'name':'a','marks':'A'}}"), "\"a\" is taken"},
    {WITH("{'kind':'text','name':'a','width':1,'alphabet':'0-95'}"), "each once"},
    {WITH("{'kind':'text','name':'a','width':1,'alphabet':'0-Z'}"), "each once"},
    {WITH("{'kind':'text','name':'a','width':1,'alphabet':'A-'}"), "each once"},
    {WITH("{'kind':'text','name':'a','width':1,'default':'AB'}"), "\"default\" does not fit"},
    {WITH("{'kind':'text','name':'a','width':1,'optional':true},{'kind':'year','width':1}"), "only the last"},
    {WITH("{'kind':'month','width':2}"), "a date is a year"},
    {WITH("{'kind':'year','width':1},{'kind':'day','width':2}"), "a date is a year"},
    {WITH("{'kind':'year','width':1},{'kind':'month','width':1}"), "must cover 1 to 12"},
    {WITH("{'kind':'year','width':1,'alphabet':'A-Z'}"), "\"first\" must give the year"},
    {WITH("{'kind':'year','width':1,'unconfirmed':{'alphabet':'9A','first':2011}}"), "does not use"},
    {WITH("{'kind':'check','algorithm':'crc'}"), "gs1, luhn, iso7064"},
    {WITH("{'kind':'constant','text':'A'},{'kind':'check','algorithm':'luhn'}"), "may hold \"A\""},
    {TABLE("'t'"), "name an earlier field"},
    {TABLE("[{'mark':'AB','name':'x'}]"), "entry 1: \"mark\" must be 1"},
    {TABLE("[{'mark':'A','name':'x'},{'mark':'B','name':'y','aliases':['X']}]"), "stands for two entries"},
};

static void faulty_files_are_refused(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(faulty); i++) {
        json_auto_t *file = test_json("%s", faulty[i].file);
        g_autoptr(GError) error = NULL;
        g_autoptr(LmScheme) scheme = lm_scheme_new("trial", file, &error);
        CHECK_CONTAINS(scheme ? faulty[i].file : error->message, faulty[i].message);
    }
}

static void fields_are_described_for_forms(void)
{
    const LmScheme *scheme = lm_catalog_find(schemes_builtin(), "cmo-customer");
    json_auto_t *description = lm_scheme_describe(scheme);
    CHECK_JSON(
        test_at(description, "fields.0"),
        "{'name':'model','kind':'table','offset':2,'width':5,'required':true,'identifies_product':true}");
    CHECK_JSON(test_at(description, "fields.3.entries.11"),
               "{'mark':'C','name':'Novatec','aliases':['Novatek']}");
    CHECK_JSON(test_at(description, "fields.-1"), "{'name':'sequence','input':false,'min':1,'max':9999}");
    CHECK(lm_scheme_has_field(scheme, "revision") && !lm_scheme_has_field(scheme, "year"), "wrong fields");
    CHECK(lm_scheme_identifies_product(scheme, "model") && !lm_scheme_identifies_product(scheme, "revision"),
          "wrong flags");

    json_auto_t *revision = json_string("B1");
    CHECK(!lm_scheme_accepts(scheme, "revision", revision, NULL), "two characters fit into one");
    CHECK(lm_scheme_accepts(lm_catalog_find(schemes_builtin(), "cmo-serial"), "revision", revision, NULL),
          "B1 is refused");
}

static void every_shipped_product_can_be_issued(void)
{
    GDate date;
    lm_date_parse("2009-03-15", &date);
    g_auto(GStrv) ids = builtin_list("products", ".json");
    CHECK(*ids, "there are no products");
    for (char **id = ids; *id; id++) {
        json_auto_t *product = builtin_json("products", *id);
        size_t i = 0;
        json_t *serial = NULL;
        json_array_foreach(json_object_get(product, "serials"), i, serial) {
            const LmScheme *scheme = lm_catalog_find(schemes_builtin(), test_text_at(serial, "scheme"));
            g_autoptr(GError) error = NULL;
            g_autoptr(LmStem) stem = lm_stem_new(scheme, test_at(serial, "fields"), &date, &error);
            CHECK(stem, "%s: %s", *id, error ? error->message : "");
        }
    }
}

const Test scheme_test[] = {
    SUITE(scheme),
    TEST(faulty_files_are_refused),
    TEST(fields_are_described_for_forms),
    TEST(every_shipped_product_can_be_issued),
    {0},
};
