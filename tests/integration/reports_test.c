/* tests/oracle checks the reports' figures. Here each answer is also checked against openapi.json. */
#include "tests/support/plant.h"

#define LG "LC320WUD-SBA1"

static void the_answers_are_as_described(void)
{
    CHECK_JSON(api_ok("PUT /settings/shifts {'shifts':[{'name':'Night','start':'22:00','end':'06:00'}]}"),
               "{'day_start':'06:00'}");
    CHECK_JSON(api_ok("GET /settings/shifts"), "{'shifts':[{'name':'Night'}]}");
    json_t *lot = line_issue_on(LG, 12, "2020-05-04");
    for (size_t i = 0; i < 12; i++)
        api_ok("POST /scans "
               "{'code':'%s','step':'assembly','at':'2020-05-05T01:%02zu:00','measurements':{'luminance_"
               "points':[%d,450,450,450,450]},"
               "'components':[{'part':'backlight','lot':'%s'}]}",
               line_serial(lot, i), i, i < 6 ? 300 : 450, i < 6 ? "=1+1" : "B");

    CHECK_JSON(api_ok("GET /reports/commonality?product=" LG "&defect=luminance_points"),
               "{'verdict':'found','items':[{'factor':'component_lot','value':'=1+1','failed':6,'total':6,'"
               "significant':true},"
               "{'significant':false,'finding':null}]}");
    CHECK_JSON(api_ok("GET /reports/commonality?product=" LG "&defect=mura"),
               "{'verdict':'no_failures','basis':null}");
    CHECK_JSON(api_ok("GET /reports/measurements?product=" LG "&name=luminance_points&by=component_lot"),
               "{'count':12,'mean':1.25,'max':1.3,'items':[{'mean':1.5,'stdev':0,'cpk':null},{'mean':1}]}");
    CHECK_JSON(api_ok("GET /reports/measurements?product=" LG "&name=white_luminance"),
               "{'count':12,'mean':450}");
    CHECK_JSON(api_ok("GET /reports/measurements?product=" LG "&name=red_x"), "{'count':0,'mean':null}");
    CHECK_JSON(api_ok("GET /reports/output?by=day&since=2020-05-04&until=2020-05-06"),
               "{'items':[{'day':'2020-05-04','failed':6},{'failed':0}]}");
    CHECK_JSON(api_ok("GET /reports/modules?count=yield.passed&by=month&group=2020-05-01&limit=1"),
               "{'total':6,'next':'%s'}", line_serial(lot, 6));
}

static void the_commands_write_tables_that_keep_text_as_text(void)
{
    json_t *lot = line_issue("M220Z1-L01", 1);
    api_ok("POST /scans {'code':'%s','step':'assembly','defect':'=2+2'}", line_serial(lot, 0));
    g_auto(TestRun) run = test_run(
        NULL,
        "set -e; cd '%s'; l='--lot %s'; lotmark report defects $l -o -; lotmark report scans $l -o -;"
        "lotmark report output $l -o -; lotmark report modules defects.count $l;"
        "lotmark report yield $l -o yield.xlsx; unzip -p yield.xlsx xl/workbook.xml",
        test_folder(), test_text_at(lot, "lot"));
    CHECK_INT(run.status, 0);
    CHECK_CONTAINS(run.out, "'=2+2,1,100,100");
    CHECK_CONTAINS(run.out, "at,serial,summary,station,actor");
    CHECK_CONTAINS(run.out, "day,hour,passed,failed,finished,packed");
    CHECK_CONTAINS(run.err, "Wrote yield.xlsx\n");
    CHECK_CONTAINS(run.out, "name=\"Yield\"");
}

const Test reports_test[] = {
    SUITE(reports),
    TEST(the_answers_are_as_described),
    TEST(the_commands_write_tables_that_keep_text_as_text),
    {0},
};
