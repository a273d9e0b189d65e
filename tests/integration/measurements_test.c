/* Values that follow from points, values that cannot be, and commas. */
#include "tests/support/plant.h"

#define LG "LC320WUD-SBA1"
#define NINE "LM220WE4-SLA1"
#define MEASURE "POST /scans {'code':'%s','step':'assembly','measurements':{%s}}"
#define DIM "'luminance_points':[20,20,20,20,20,20,20,20,20]"

static const char *fresh(const char *product)
{
    return line_serial(line_issue(product, 1), 0);
}

static void evenly_dim_points_fail(void)
{
    const char *serial = fresh(NINE);
    CHECK_JSON(api_ok(MEASURE, serial, DIM),
               "{'result':'fail','defect':'white_luminance','judged':[{'ok':true},"
               "{'name':'white_luminance','value':20,'from':'luminance_points','ok':false}]}");
    CHECK_TEXT(test_text_at(api_ok("GET /trace/%s", serial), "events.1.summary"),
               "Failed assembly: white_luminance 20 is below 240");
    CHECK_JSON(api_ok(MEASURE, fresh(NINE), DIM ",'white_luminance':300"), "{'result':'fail'}");
    CHECK_JSON(api_ok(MEASURE, fresh(NINE), "'luminance_points':[260,235,235,235,235,200,200,200,200]"),
               "{'result':'pass','judged':[{},{'value':240}]}");
    CHECK_JSON(api_ok(MEASURE, fresh(LG), "'luminance_points':[399,399,399,399,399]"), "{'result':'fail'}");
    CHECK_JSON(api_ok(MEASURE, fresh(LG), "'luminance_points':[390,390,450,390,390],'white_luminance':440"),
               "{'result':'pass','judged':[{},{'value':440}]}");
}

static void an_impossible_value_is_refused(void)
{
    static const char *const values[] = {"'rise_ms':-999", "'contrast_ratio':99999", "'white_x':313",
                                         "'viewing_angle_vertical':999",
                                         "'luminance_points':[9999,9999,9999,9999,9999,9999,9999,9999,9999]"};
    const char *serial = fresh(NINE);
    for (size_t i = 0; i < G_N_ELEMENTS(values); i++)
        CHECK_CONTAINS(
            test_text_at(CHECK_REFUSED(422, "invalid_measurement", MEASURE, serial, values[i]), "detail"),
            "cannot be");
    CHECK_JSON(api_ok("GET /trace/%s", serial), "{'steps_passed':0,'events':[{'kind':'issued'}]}");
}

static void a_comma_is_read_as_on_the_pages(void)
{
    api_ok("PUT /products/free {'serials':[{'scheme':'cpt-house'}],'route':['assembly']}");
    api_ok("PUT /products/paired {'serials':[{'scheme':'cpt-house'}],'route':['assembly'],"
           "'inspection':{'limits':{'gaps':{'points':2,'formula':{'of':'max'}}}}}");
    static const struct {
        const char *product, *given, *stored;
    } rows[] = {
        {LG, "white_luminance=450,5", "{'white_luminance':450.5}"},
        {LG, "white_x=0,279", "{'white_x':0.279}"},
        {LG, "luminance_points=450 451,5;449, 452 448", "{'luminance_points':[450,451.5,449,452,448]}"},
        {LG, "luminance_points=450,451.5,449,452,448", "{'luminance_points':[450,451.5,449,452,448]}"},
        {LG, "contrast_ratio=1,200", NULL},
        {"free", "gap=-4,5", "{'gap':-4.5}"},
        {"free", "gap=1,200", NULL},
        {"paired", "gaps=450,455", "{'gaps':[450,455]}"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        const char *serial = fresh(rows[i].product);
        g_auto(TestRun) run =
            test_run(NULL, "lotmark scan --step assembly %s -m '%s'", serial, rows[i].given);
        if (rows[i].stored)
            CHECK_JSON(test_at(api_ok("GET /trace/%s", serial), "events.1.data.measurements"), "%s",
                       rows[i].stored);
        else
            CHECK_CONTAINS(run.out, "could mark decimals or thousands. Write 1.200 or 1200.");
    }
}

static void a_reading_of_a_test_takes_a_decimal_comma(void)
{
    json_t *lot = line_issue(LG, 1);
    line_pass_route(lot);
    const char *id =
        test_text_at(api_ok("POST /reliability-runs {'lot':'%s','test':'high-temperature-storage','count':1}",
                            test_text_at(lot, "lot")),
                     "id");
    api_ok("POST /reliability-runs/%s/checks {'result':'pass'}", id);
    api_ok("POST /reliability-runs/%s/start {'chamber':'A'}", id);
    CHECK_JSON(api_ok("POST /reliability-runs/%s/readings {'values':{'temperature_c':'60,5'}}", id),
               "{'judged':[{'value':60.5,'ok':true}]}");
}

const Test measurements_test[] = {
    SUITE(measurements),
    TEST(evenly_dim_points_fail),
    TEST(an_impossible_value_is_refused),
    TEST(a_comma_is_read_as_on_the_pages),
    TEST(a_reading_of_a_test_takes_a_decimal_comma),
    {0},
};
