#include "tests/support/plant.h"

#define LG "LC320WUD-SBA1"
#define MEASURE "POST /scans {'code':'%s','step':'assembly','measurements':{%s}}"
#define STEP "POST /scans {'code':'%s','step':'%s'}"
#define FAIL "POST /scans {'code':'%s','step':'%s','defect':'%s'}"
#define REPAIR "POST /repairs {'code':'%s','action':'Reseated'}"
#define HOUSE "'serials':[{'scheme':'cpt-house'}]"

static const char *fresh(const char *product)
{
    return line_serial(line_issue(product, 1), 0);
}

/* Each limit of the makers' sheets, at its edge and just past it. */
static void limits_are_inclusive_and_decimal(void)
{
    static const struct {
        const char *product, *at_limit, *outside;
    } cases[] = {
        {"LM220WE4-SLA1", "'white_x':0.343", "'white_x':0.3431"},
        {"LM220WE4-SLA1", "'white_x':0.283", "'white_x':0.2829"},
        {"LM220WE4-SLA1", "'contrast_ratio':700,'white_luminance':240", "'contrast_ratio':699.99"},
        {"LM220WE4-SLA1", "'rise_ms':11,'decay_ms':13", "'decay_ms':13.01"},
        {"LM220WE4-SLA1", "'luminance_points':[300.4,225.3,250,250,250,250,250,250,250]",
         "'luminance_points':[300.4,225.29,250,250,250,250,250,250,250]"},
        {"LM240WU2-SLA1", "'luminance_points':[400,400,400,400,400,280,300,300,300,300,300,300,300]",
         "'luminance_points':[400,400,400,400,399,280,300,300,300,300,300,300,300]"},
        {"LM240WU2-SLA1", "'contrast_ratio':500,'white_luminance':320", "'white_luminance':319"},
        {LG, "'luminance_points':[520.13,400.1,450,450,450]",
         "'luminance_points':[520.14,400.1,450,450,450]"},
        {LG, "'grey_to_grey_ms':9,'mprt_ms':12,'blue_y':0.032", "'blue_y':0.031"},
        {LG, "'white_luminance':400", "'luminance_points':[1e-300,1000,1,1,1]"},
        {LG, "'contrast_ratio':900", "'luminance_points':[0,0,0,0,0]"},
        {"M220Z1-L01", "'luminance_points':[280,200,250,250,250,250,250,250,250,250,250,250,250]",
         "'luminance_points':[281,200,250,250,250,250,250,250,250,250,250,250,250]"},
        {"M220Z1-L01", "'contrast_ratio':490,'rise_ms':7,'fall_ms':8", "'fall_ms':8.1"},
        {"CLAA320WA01", "'luminance_points':[600,450,500,500,500]",
         "'luminance_points':[600,449,500,500,500]"},
        {"LM220WE4-SLA1", "'grey_to_grey_ms':12,'viewing_angle_horizontal':170",
         "'viewing_angle_vertical':169"},
        {"LM240WU2-SLA1", "'viewing_angle_vertical':170", "'viewing_angle_horizontal':169"},
        {LG, "'viewing_angle_left':89,'viewing_angle_right':89", "'viewing_angle_up':88.9"},
        {"M220Z1-L01", "'viewing_angle_up':75", "'viewing_angle_down':74"},
        {"CLAA320WA01", "'crosstalk':1,'image_sticking':8,'viewing_angle_down':80", "'image_sticking':8.5"},
        {"CLAA320WA01", "'red_x':0.688,'white_luminance':450", "'red_x':0.689"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        json_t *lot = line_issue(cases[i].product, 2);
        CHECK_JSON(api_ok(MEASURE, line_serial(lot, 0), cases[i].at_limit),
                   "{'result':'pass','due':'aging'}");
        json_t *failed = api_ok(MEASURE, line_serial(lot, 1), cases[i].outside);
        CHECK_JSON(failed, "{'result':'fail','due':'assembly'}");
        CHECK_JSON(test_at(failed, "judged.0"), "{'ok':false}");
    }
}

static void out_of_limits_fails_whatever_the_caller_says(void)
{
    const char *serial = fresh(LG);
    CHECK_JSON(api_ok("POST /scans "
                      "{'code':'%s','step':'assembly','result':'pass','measurements':{'contrast_ratio':650}}",
                      serial),
               "{'result':'fail','defect':'contrast_ratio'}");
    CHECK_JSON(
        api_ok("GET /trace/%s", serial),
        "{'failed':true,'events':[{},{'summary':'Failed assembly: contrast_ratio 650 is below 900'}]}");
}

static void what_cannot_be_judged_is_refused(void)
{
    const char *serial = fresh(LG);
    CHECK_CONTAINS(
        test_text_at(CHECK_REFUSED(422, "unknown_measurement", MEASURE, serial, "'Contrast ratio':1000"),
                     "detail"),
        "contrast_ratio");
    CHECK_REFUSED(422, "wrong_point_count", MEASURE, serial, "'luminance_points':[1,2,3,4]");
    CHECK_REFUSED(422, "wrong_point_count", MEASURE, serial, "'luminance_points':1.2");
    CHECK_REFUSED(422, "wrong_point_count", MEASURE, serial, "'contrast_ratio':[1000]");
    CHECK_REFUSED(422, "invalid_measurement", MEASURE, serial, "'luminance_points':[-1,-1,-1,-1,-1]");
    CHECK_REFUSED(422, "invalid_request", MEASURE, serial, "'contrast_ratio':'high'");
    CHECK_REFUSED(422, "invalid_request",
                  "POST /scans {'code':'%s','step':'assembly','result':'pass','defect':'x'}", serial);
    CHECK_JSON(api_ok("GET /trace/%s", serial), "{'steps_passed':0,'events':[{'kind':'issued'}]}");
}

static void a_changed_product_rewrites_no_history(void)
{
    api_ok("PUT /products/gauged {" HOUSE ",'route':['assembly']}");
    json_t *lot = line_issue("gauged", 3);
    CHECK_JSON(api_ok(MEASURE, line_serial(lot, 0), "'gap':9"), "{'result':'pass','judged':[]}");
    api_ok("PUT /products/gauged {" HOUSE ",'route':['assembly'],'inspection':{'limits':{'gap':{'max':5}}}}");
    api_ok(MEASURE, line_serial(lot, 1), "'gap':4");
    api_ok("PUT /products/gauged {" HOUSE ",'route':['assembly'],"
           "'inspection':{'limits':{'gap':{'max':3}},'required':{'assembly':['gap']}}}");
    CHECK_JSON(
        test_at(api_ok("GET /trace/%s", line_serial(lot, 1)), "events.1.data"),
        "{'result':'pass','product_version':2,'measurements':{'gap':4},'judged':[{'max':5,'ok':true}]}");
    CHECK_REFUSED(422, "measurement_required", STEP, line_serial(lot, 2), "assembly");
    CHECK_REFUSED(422, "measurement_required", STEP, fresh("gauged"), "assembly");
    CHECK_JSON(api_ok(FAIL, line_serial(lot, 2), "assembly", "dead"), "{'result':'fail'}");
}

static void a_renamed_step_keeps_its_measurements_for_older_lots(void)
{
    static const char product[] =
        "PUT /products/renamed {" HOUSE
        ",'route':['%s'],'inspection':{'limits':{'%s':{'max':3}},'required':{'%s':['%s']}}}";
    api_ok(product, "assembly", "gap", "assembly", "gap");
    json_t *lot = line_issue("renamed", 2);
    api_ok(product, "build", "gap", "build", "gap");
    CHECK_REFUSED(422, "measurement_required", STEP, line_serial(lot, 0), "assembly");
    CHECK_JSON(api_ok(MEASURE, line_serial(lot, 0), "'gap':2"), "{'result':'pass'}");
    api_ok(product, "build", "width", "build", "width");
    CHECK_JSON(api_ok(STEP, line_serial(lot, 1), "assembly"), "{'result':'pass'}");
}

static void limits_and_plans_are_checked(void)
{
    static const char *const faults[] = {
        "'inspection':{'limits':{'a':{'min':2,'max':1}}}",
        "'inspection':{'limits':{'a':{'nominal':2}}}",
        "'inspection':{'limits':{'a':{'nominal':2,'tolerance':1,'max':9}}}",
        "'inspection':{'limits':{'a':{'points':5,'max':1}}}",
        "'inspection':{'limits':{'a':{'points':5,'formula':{'of':'min','of_points':[6]}}}}",
        "'inspection':{'limits':{'a':{'min':1}},'required':{'nowhere':['a']}}",
        "'inspection':{'limits':{'a':{'min':1}},'required':{'assembly':['b']}}",
        "'inspection':{'limits':{'a':{'min':1}},'order':['b']}",
        "'inspection':{'limits':{'a':{'from':{'measurement':'b','formula':{'of':'min'}}},'b':{'min':1}}}",
        "'inspection':{'limits':{'a':{'possible':{'min':2,'max':1}}}}",
        "'reliability':{'required_to_ship':true}",
        "'reliability':{'tests':[{'id':'a'},{'id':'a'}]}",
        "'reliability':{'tests':[{'id':'a','minutes_per_direction':5}]}",
        "'reliability':{'tests':[{'id':'a','conditions':{'t':{'tolerance':1}}}]}",
    };
    for (size_t i = 0; i < G_N_ELEMENTS(faults); i++)
        CHECK_REFUSED(422, "invalid_product", "PUT /products/faulty {" HOUSE ",'route':['assembly'],%s}",
                      faults[i]);
    size_t index;
    json_t *product;
    json_array_foreach(test_at(api_ok("GET /products"), "items"), index, product) {
        g_autofree char *body = json_dumps(test_at(product, "definition"), JSON_STYLE);
        g_auto(Reply) reply = api_send(&(Request){.method = "PUT", .path = "/products/copy", .body = body});
        CHECK(reply.status == 200, "%s: %s", test_text_at(product, "id"), reply.body->str);
    }
}

static void a_failed_module_waits_for_its_repair(void)
{
    const char *serial = fresh(LG);
    CHECK_REFUSED(409, "not_failed", REPAIR, serial);
    api_ok(STEP, serial, "assembly");
    CHECK_JSON(api_ok("POST /scans {'code':'%s','step':'aging','result':'fail'}", serial),
               "{'defect':'unspecified'}");
    CHECK_REFUSED(409, "needs_repair", STEP, serial, "aging");
    CHECK_REFUSED(409, "needs_repair", STEP, serial, "final-inspection");
    CHECK_REFUSED(409, "step_out_of_order",
                  "POST /repairs {'code':'%s','action':'x','restart_at':'final-inspection'}", serial);
    CHECK_JSON(api_ok(REPAIR, serial), "{'failed':false,'due':'aging'}");
    CHECK_JSON(api_ok(STEP, serial, "aging"), "{'retest':true}");
    CHECK_JSON(api_ok(STEP, serial, "final-inspection"), "{'finished':true}");

    CHECK_JSON(api_ok("POST /failures {'code':'%s','defect':'scratch'}", serial), "{'defect':'scratch'}");
    CHECK_REFUSED(409, "needs_repair", "POST /containers/%s/items {'code':'%s'}", line_open("box", LG, 1),
                  serial);
    CHECK_JSON(api_ok(REPAIR, serial), "{'due':'final-inspection'}");
    api_ok(FAIL, serial, "final-inspection", "mura");
    CHECK_JSON(api_ok("POST /repairs {'code':'%s','action':'x','restart_at':'assembly'}", serial),
               "{'due':'assembly'}");
    CHECK_JSON(api_ok("POST /scraps {'code':'%s','reason':'Dropped'}", serial),
               "{'place':'scrapped','due':null}");
    CHECK_REFUSED(409, "scrapped", STEP, serial, "assembly");
    CHECK_REFUSED(409, "scrapped", REPAIR, serial);
}

static void yield_counts_first_attempts(void)
{
    api_ok("PUT /stations/north-1 {'line':'north'}");
    json_t *lot = line_issue(LG, 4);
    const char *id = test_text_at(lot, "lot");
    api_ok("POST /scans {'code':'%s','step':'assembly','defect':'Mura','station':'north-1'}",
           line_serial(lot, 0));
    api_ok(REPAIR, line_serial(lot, 0));
    api_ok(FAIL, line_serial(lot, 0), "assembly", "mura");
    api_ok(REPAIR, line_serial(lot, 0));
    for (size_t i = 0; i < 4; i++)
        api_ok("POST /scans {'code':'%s','step':'assembly','station':'north-1'}", line_serial(lot, i));
    api_ok(STEP, line_serial(lot, 0), "aging");
    api_ok(FAIL, line_serial(lot, 1), "aging", "dead-pixel");

    CHECK_JSON(api_ok("GET /reports/yield?lot=%s", id),
               "{'items':[{'name':'assembly','tested':4,'passed':3,'yield_percent':75},{'name':'aging','"
               "tested':2,'passed':1}]}");
    CHECK_JSON(api_ok("GET /reports/yield?lot=%s&by=lot", id),
               "{'items':[{'name':'%s','tested':4,'passed':2}]}", id);
    CHECK_JSON(api_ok("GET /reports/yield?line=north&by=line"),
               "{'items':[{'name':'north','tested':4,'failed':1}]}");
    CHECK_JSON(
        api_ok("GET /reports/defects?lot=%s", id),
        "{'total':3,'items':[{'count':2,'percent':66.67},{'defect':'dead-pixel','cumulative_percent':100}]}");
    CHECK_JSON(api_ok("GET /reports/scans?station=north-1&limit=1&since=2020-01-01"),
               "{'passed':4,'failed':1,'items':[{'serial':'%s'}]}", line_serial(lot, 3));
    CHECK_REFUSED(404, "unknown_code", "GET /reports/yield?lot=LT99999999");
}

static void output_goes_by_the_hour_of_the_scan(void)
{
    json_t *lot = line_issue_on(LG, 3, "2020-05-04");
    static const char *const times[] = {"08:00:00", "08:59:59", "10:15:00"};
    for (size_t i = 0; i < 3; i++)
        api_ok("POST /scans {'code':'%s','step':'assembly','at':'2020-05-04T%s'}", line_serial(lot, i),
               times[i]);
    CHECK_JSON(api_ok("GET /reports/output?since=2020-05-04T08:00:00&until=2020-05-04T11:00:00"),
               "{'items':[{'passed':2,'failed':0},{'passed':0},{'passed':1}]}");
    CHECK_INT((gint64)json_array_size(test_at(api_ok("GET /reports/output"), "items")), 24);
    CHECK_REFUSED(422, "invalid_request", "GET /reports/output?since=2001-01-01T00:00:00");
}

static void the_commands_measure_repair_and_report(void)
{
    json_t *lot = line_issue(LG, 1);
    g_auto(TestRun) run = test_run(NULL,
                                   "set -e; s=%s; lotmark scan $s --step assembly -m white_x=0.309 -m "
                                   "luminance_points=400,400,400,400,600 --component cell=C-1;"
                                   "lotmark repair $s --action Swapped --component cell=C-2 "
                                   "--component-serial cell=77; lotmark trace $s;"
                                   "lotmark fail $s --defect scratch; lotmark scrap $s --reason Cracked; "
                                   "lotmark report defects --lot %s",
                                   line_serial(lot, 0), test_text_at(lot, "lot"));
    CHECK_INT(run.status, 0);
    CHECK_CONTAINS(run.out, "defect: luminance_points");
    CHECK_CONTAINS(run.out, "Fitted cell 77 of lot C-2");
    CHECK_CONTAINS(run.out, "scratch           1      50       100");
    g_auto(TestRun) wrong = test_run(NULL, "lotmark scan X --step assembly -m white_x=high");
    CHECK_INT(wrong.status, 2);
}

const Test inspection_test[] = {
    SUITE(inspection),
    TEST(limits_are_inclusive_and_decimal),
    TEST(out_of_limits_fails_whatever_the_caller_says),
    TEST(what_cannot_be_judged_is_refused),
    TEST(a_changed_product_rewrites_no_history),
    TEST(a_renamed_step_keeps_its_measurements_for_older_lots),
    TEST(limits_and_plans_are_checked),
    TEST(a_failed_module_waits_for_its_repair),
    TEST(yield_counts_first_attempts),
    TEST(output_goes_by_the_hour_of_the_scan),
    TEST(the_commands_measure_repair_and_report),
    {0},
};
