/* Withdrawing mistakes, voiding, grading and relabelling. */
#include "tests/support/upload.h"

#define LG "LC320WUD-SBA1"
#define CMO "M220Z1-L01"
#define WITHDRAW "POST /corrections {'event':%d,'reason':'Mistake'}"
#define PASS "POST /scans {'code':'%s','step':'%s'}"

static int event_of(json_t *answer)
{
    return (int)json_integer_value(json_object_get(answer, "event"));
}

static int last_event(const char *code)
{
    return (int)json_integer_value(test_at(api_ok("GET /trace/%s", code), "events.-1.id"));
}

static const char *one_module(void)
{
    return line_serial(line_issue(LG, 1), 0);
}

static void a_pass_is_withdrawn_after_what_depends_on_it(void)
{
    json_t *lot = line_issue(LG, 1);
    const char *serial = line_serial(lot, 0);
    int first = event_of(
        api_ok("POST /scans "
               "{'code':'%s','step':'assembly','station':'wrong-1','components':[{'part':'ic','lot':'W1'}]}",
               serial));
    int second = event_of(api_ok(PASS, serial, "aging"));
    int third = event_of(api_ok(PASS, serial, "final-inspection"));
    const char *box = line_box(lot, 0, 1);
    CHECK_CONTAINS(test_text_at(CHECK_REFUSED(409, "event_has_dependents", WITHDRAW, third), "detail"),
                   "Unpack it first");
    api_ok("POST /containers/%s/unpack {'all':true,'reason':'x'}", box);
    CHECK_REFUSED(409, "not_correctable", WITHDRAW, last_event(serial));
    CHECK_JSON(CHECK_REFUSED(409, "event_has_dependents", WITHDRAW, first), "{'event':%d}", third);
    api_ok(WITHDRAW, third);
    CHECK_REFUSED(409, "already_withdrawn", WITHDRAW, third);
    json_t *withdrawal = api_ok(WITHDRAW, second);
    CHECK_JSON(withdrawal, "{'kind':'corrected','data':{'event':%d},'module':{'due':'aging'}}", second);
    api_ok(WITHDRAW, first);

    CHECK_JSON(test_at(api_ok("GET /trace/%s", serial), "events.3"), "{'id':%d,'withdrawn_by':%d}", second,
               (int)json_integer_value(json_object_get(withdrawal, "id")));
    CHECK_JSON(api_ok("GET /recall?station=wrong-1"), "{'module_count':0}");
    CHECK_JSON(api_ok("GET /recall?component_lot=W1"), "{'module_count':0,'removed_count':0}");
    CHECK_JSON(api_ok("GET /reports/yield?lot=%s", test_text_at(lot, "lot")), "{'items':[]}");
    g_auto(Reply) epcis = api("GET /exports/epcis?lot=%s", test_text_at(lot, "lot"));
    CHECK_JSON(test_at(epcis.json, "epcisBody.eventList.1"),
               "{'errorDeclaration':{'reason':'did_not_occur'}}");
    CHECK(!test_at(api_ok(PASS, serial, "assembly"), "retest"), "the true scan is a first attempt");
    CHECK_REFUSED(404, "unknown_event", WITHDRAW, 99999999);
}

static void a_failure_a_repair_and_a_scrap_are_withdrawn(void)
{
    json_t *lot = line_issue(LG, 1);
    const char *serial = line_serial(lot, 0);
    api_ok("POST /components {'code':'%s','components':[{'part':'bl','serial':'OLD1'}]}", serial);
    line_pass_route(lot);
    int failure = event_of(api_ok("POST /scans {'code':'%s','step':'aging','defect':'ghost'}", serial));
    int repair = event_of(api_ok(
        "POST /repairs {'code':'%s','action':'x','components':[{'part':'bl','serial':'NEW1'}]}", serial));
    int scrap = event_of(api_ok("POST /scraps {'code':'%s','reason':'x'}", serial));
    CHECK_JSON(api_ok(WITHDRAW, scrap), "{'module':{'place':'on_line','due':'aging'}}");
    CHECK_REFUSED(409, "event_has_dependents", WITHDRAW, failure);

    const char *other = one_module();
    api_ok("POST /components {'code':'%s','components':[{'part':'bl','serial':'OLD1'}]}", other);
    CHECK_REFUSED(409, "component_in_use", WITHDRAW, repair);
    api_ok(WITHDRAW, last_event(other));
    CHECK_JSON(api_ok(WITHDRAW, repair), "{'module':{'failed':true,'defect':'ghost'}}");
    CHECK_JSON(api_ok("GET /modules?component_serial=OLD1"), "{'items':[{'serial':'%s'}]}", serial);
    CHECK_JSON(api_ok("GET /recall?component_serial=NEW1"), "{'module_count':0,'removed_count':0}");
    CHECK_JSON(api_ok(WITHDRAW, failure), "{'module':{'failed':false,'where':'ready to pack'}}");
    CHECK_JSON(api_ok("GET /recall?defect=ghost"), "{'module_count':0}");

    api_ok("POST /components/remove {'code':'%s','part':'bl','reason':'x'}", serial);
    api_ok(WITHDRAW, last_event(serial));
    CHECK_JSON(api_ok("GET /recall?component_serial=OLD1"), "{'module_count':1}");
}

static void a_reading_is_withdrawn_until_the_run_is_judged(void)
{
    const char *run =
        test_text_at(api_ok("POST /reliability-runs {'lot':'%s','test':'high-temperature-storage','count':1}",
                            test_text_at(line_issue(LG, 1), "lot")),
                     "id");
    api_ok("POST /reliability-runs/%s/checks {}", run);
    api_ok("POST /reliability-runs/%s/start {'chamber':'c'}", run);
    int slip = event_of(api_ok("POST /reliability-runs/%s/readings {'values':{'temperature_c':6}}", run));
    int right = event_of(api_ok("POST /reliability-runs/%s/readings {'values':{'temperature_c':60}}", run));
    api_ok(WITHDRAW, slip);
    CHECK_JSON(api_ok("GET /reliability-runs/%s", run), "{'readings':[{'event':%d}]}", right);
    api_ok("POST /reliability-runs/%s/judge {'result':'fail'}", run);
    CHECK_REFUSED(409, "event_has_dependents", WITHDRAW, right);
}

static void a_withdrawn_registration_frees_its_serials(void)
{
    api_ok("PUT /products/twin {'serials':[{'scheme':'lg-lot-mark','fields':{'size':'320'}}]}");
    const char *lot = test_text_at(
        api_ok("POST /registrations {'product':'" LG "','serials':['3209300000042','3209300000043']}"),
        "lot");
    int registration = last_event(lot);
    int scan = event_of(api_ok(PASS, "3209300000042", "assembly"));
    CHECK_JSON(CHECK_REFUSED(409, "event_has_dependents", WITHDRAW, registration), "{'event':%d}", scan);
    api_ok(WITHDRAW, scan);
    api_ok(WITHDRAW, registration);
    CHECK_JSON(api_ok("GET /trace/3209300000043"),
               "{'place':'void','events':[{'kind':'registered'},{'kind':'corrected'}]}");
    CHECK_JSON(api_ok("GET /trace/%s", lot), "{'module_count':0}");
    api_ok("POST /registrations {'product':'twin','serials':['3209300000042']}");
    CHECK_JSON(api_ok("GET /trace/3209300000042"), "{'product':'twin','place':'on_line'}");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
    CHECK_JSON(upload("kind=serials&product=twin", "serial\n3209300000043\n"), "{'added':1}");
}

static int as_operator(const char *token, const char *path, const char *body)
{
    g_auto(Reply) reply = api_send(&(Request){.method = "POST", .path = path, .body = body, .token = token});
    return reply.status == 201 && g_str_equal(path, "/scans") ? event_of(reply.json) : reply.status;
}

static int undo_as(const char *token, int event)
{
    g_autofree char *body = g_strdup_printf("{\"event\":%d,\"reason\":\"x\"}", event);
    return as_operator(token, "/corrections", body);
}

static void an_operator_withdraws_only_their_latest_scan(void)
{
    const char *kim = test_text_at(api_ok("POST /tokens {'user':'kim','role':'operator'}"), "token");
    int scans[3];
    for (size_t i = 0; i < G_N_ELEMENTS(scans); i++) {
        g_autofree char *body = g_strdup_printf("{\"code\":\"%s\",\"step\":\"assembly\"}", one_module());
        scans[i] = as_operator(kim, "/scans", body);
    }
    CHECK_INT(undo_as(kim, event_of(api_ok(PASS, one_module(), "assembly"))), 403);
    CHECK_INT(undo_as(kim, scans[1]), 403);
    CHECK_INT(undo_as(kim, scans[2]), 201);
    g_autoptr(Db) db = plant_db(plant());
    g_assert_true(db_run(
        db,
        "begin; set local session_replication_role = replica; "
        "update event set recorded_at = recorded_at - interval '6 minutes' where actor = 'kim'; commit",
        NULL));
    CHECK_INT(undo_as(kim, scans[1]), 403);
    api_ok(WITHDRAW, scans[0]);
}

static void void_serials_count_nowhere(void)
{
    json_t *lot = line_issue(LG, 5);
    const char *id = test_text_at(lot, "lot");
    api_ok("POST /components {'code':'%s','components':[{'part':'cell','lot':'V1'}]}", id);
    api_ok(PASS, line_serial(lot, 1), "assembly");
    api_ok("POST /holds {'match':{'serial':'%s'},'reason':'x'}", line_serial(lot, 4));
    json_t *voided = api_ok("POST /voids {'match':{'lot':'%s'},'reason':'Order cut'}", id);
    CHECK_JSON(voided, "{'module_count':4,'kept_count':1}");
    CHECK_JSON(api_ok("GET /trace/%s", id), "{'holds':[]}");
    CHECK_JSON(api_ok("GET /trace/%s", id), "{'module_count':1,'void_count':4,'components':[{'module_count':"
                                            "1}],'progress':[{'due':0},{'due':1},{}]}");
    CHECK_JSON(api_ok("GET /recall?component_lot=V1"), "{'module_count':1}");
    CHECK_JSON(api_ok("GET /modules?lot=%s&place=void", id), "{'total':4}");
    CHECK_REFUSED(409, "voided", PASS, line_serial(lot, 0), "assembly");
    CHECK_REFUSED(409, "voided", "GET /labels/%s", line_serial(lot, 0));
    CHECK_REFUSED(409, "serial_exists", "POST /registrations {'product':'" LG "','serials':['%s']}",
                  line_serial(lot, 0));
    CHECK(strcmp(one_module(), line_serial(lot, 4)) > 0, "a void serial was issued again");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");

    api_ok("POST /holds {'match':{'component_lot':'V1'},'reason':'x'}");
    api_ok(WITHDRAW, event_of(voided));
    CHECK_JSON(api_ok("GET /trace/%s", id), "{'module_count':5,'held_count':5}");
}

static void a_box_keeps_to_one_grade_revision_and_lot(void)
{
    api_ok("PUT /products/sorted "
           "{'serials':[{'scheme':'cpt-house'}],'route':['sort'],'grades':['A','A-'],'revision':'R1',"
           "'packing':{'same':['grade','revision']}}");
    json_t *lot = line_issue("sorted", 3);
    CHECK_REFUSED(422, "unknown_grade", "POST /scans {'code':'%s','step':'sort','grade':'B'}",
                  line_serial(lot, 0));
    for (size_t i = 0; i < 3; i++)
        api_ok("POST /scans {'code':'%s','step':'sort','grade':'%s'}", line_serial(lot, i), i ? "a-" : "a");
    CHECK_JSON(api_ok("GET /modules?grade=a"), "{'items':[{'grade':'A'}]}");
    const char *box = line_open("box", "sorted", 3);
    api_ok("POST /containers/%s/items {'code':'%s'}", box, line_serial(lot, 0));
    CHECK_REFUSED(409, "mixed_box", "POST /containers/%s/items {'code':'%s'}", box, line_serial(lot, 1));
    CHECK_REFUSED(409, "already_packed", "POST /grades {'code':'%s','grade':'A-'}", line_serial(lot, 0));
    api_ok("POST /grades {'code':'%s','grade':'A','reason':'Looked again'}", line_serial(lot, 1));
    int regraded = last_event(line_serial(lot, 1));
    api_ok("POST /containers/%s/items {'code':'%s'}", box, line_serial(lot, 1));
    CHECK_REFUSED(409, "already_packed", WITHDRAW, regraded);

    api_ok("PUT /products/sorted "
           "{'serials':[{'scheme':'cpt-house'}],'revision':'R2','packing':{'same':['revision']}}");
    CHECK_CONTAINS(test_text_at(CHECK_REFUSED(409, "mixed_box", "POST /containers/%s/items {'code':'%s'}",
                                              box, line_serial(line_issue("sorted", 1), 0)),
                                "detail"),
                   "revision R2");
    api_ok("PUT /products/sorted {'serials':[{'scheme':'cpt-house'}],'packing':{'same':['grade']}}");
    CHECK_CONTAINS(test_text_at(CHECK_REFUSED(409, "mixed_box", "POST /containers/%s/items {'code':'%s'}",
                                              box, line_serial(line_issue("sorted", 1), 0)),
                                "detail"),
                   "has no grade");
    api_ok("POST /holds {'match':{'product':'sorted','grade':'C'},'reason':'x'}");
    CHECK_JSON(api_ok("POST /grades {'code':'%s','grade':'C'}", line_serial(lot, 2)), "{'held':true}");
}

static void a_relabelled_module_is_the_same_module(void)
{
    json_t *lot = api_ok("POST /lots {'product':'" CMO
                         "','quantity':2,'date':'2016-01-18','fields':{'source_driver_ic':'NEC'}}");
    const char *old = line_serial(lot, 0);
    line_pass_route(lot);
    api_ok("POST /components {'code':'%s','components':[{'part':'cell','lot':'RL1'}]}",
           test_text_at(lot, "lot"));
    const char *hold = test_text_at(api_ok("POST /holds {'match':{'serial':'%s'},'reason':'x'}", old), "id");
    json_t *new = api_ok(
        "POST /relabels "
        "{'code':'%s','fields':{'cmo-serial.revision':'B1','cmo-customer.revision':'A'},'reason':'ZBD'}",
        old);
    CHECK_JSON(new, "{'serial':'01B110261J10001','serials':['01B110261J10001','CM22Z11ABCTN1TN161I0001'],'"
                    "held':true,'steps_passed':3}");
    CHECK_JSON(api_ok("GET /trace/%s", old), "{'serial':'01B110261J10001','components':[{'lot':'RL1'}],'"
                                             "decoded':[{'fields':{'revision':'B1'}},{}]}");
    CHECK_JSON(api_ok("GET /recall?lot=%s&field.zbd=yes", test_text_at(lot, "lot")), "{'module_count':1}");
    CHECK_JSON(api_ok("GET /recall?lot=%s&field.revision=A0", test_text_at(lot, "lot")),
               "{'module_count':2}");
    api_ok("POST /holds/%s/release {'reason':'x'}", hold);

    api_ok("PUT /products/sister {'serials':[{'scheme':'cpt-house'}],'origin':'Mexico'}");
    const char *sister = test_text_at(
        api_ok("POST /relabels {'code':'%s','product':'sister','reason':'Sold as'}", old), "serial");
    CHECK_REFUSED(409, "wrong_product", "POST /containers/%s/items {'code':'%s'}", line_open("box", CMO, 1),
                  sister);
    CHECK_CONTAINS(
        test_text_at(api_ok("POST /containers/%s/items {'code':'%s'}", line_open("box", "sister", 1), old),
                     "warnings.0"),
        sister);
    CHECK_REFUSED(409, "already_packed", "POST /relabels {'code':'%s','reason':'x'}", sister);
    CHECK_JSON(api_ok("GET /modules?product=sister"), "{'items':[{'serial':'%s','product':'sister'}]}",
               sister);
    CHECK_JSON(api_ok("GET /recall?component_lot=RL1"), "{'module_count':2}");
    json_t *renumbered = api_ok("POST /relabels {'code':'%s','reason':'Torn'}", line_serial(lot, 1));
    CHECK_JSON(api_ok("GET /modules?lot=%s&field.sequence=2", test_text_at(lot, "lot")),
               "{'items':[{'serial':'%s'}]}", test_text_at(renumbered, "serial"));
    CHECK_JSON(api_ok("GET /trace/%s", test_text_at(lot, "lot")), "{'module_count':2}");
    g_auto(TestRun) label = test_run(
        NULL,
        "curl -sH 'Authorization: Bearer %s' --noproxy '*' '%s/api/v1/labels/%s?format=pdf' | pdftotext - -",
        plant()->token, plant()->url, old);
    CHECK_CONTAINS(label.out, "Made in Mexico");
    g_auto(Reply) epcis = api("GET /exports/epcis?lot=%s", test_text_at(lot, "lot"));
    CHECK_CONTAINS(epcis.body->str, "TransformationEvent");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void a_repeated_file_tells_of_a_withdrawn_row(void)
{
    const char *serial = line_serial(line_issue("LC320WUD-SBA1", 1), 0);
    const char *query = "kind=results&step=assembly";
    CHECK_JSON(upload(query, "serial,result\n%s,fail\n", serial), "{'added':1}");
    json_t *event = test_at(api_ok("GET /trace/%s", serial), "events.-1.id");
    api_ok("POST /corrections {'event':%d,'reason':'Wrong file'}", (int)json_integer_value(event));
    json_t *again = upload(query, "serial,result\n%s,fail\n", serial);
    CHECK_JSON(again, "{'added':0}");
    g_autofree char *warnings = json_dumps(test_at(again, "warnings"), 0);
    CHECK_CONTAINS(warnings, "was withdrawn");
}

static void only_a_recall_warns_of_sets_that_name_the_lot_alone(void)
{
    const char *panels = test_text_at(line_issue(LG, 1), "lot");
    api_ok("POST /components {'code':'%s','components':[{'part':'panel','lot':'%s'}]}", one_module(), panels);
    CHECK_CONTAINS(test_text_at(api_ok("GET /recall?lot=%s", panels), "warnings.0"), "component_lot");
    CHECK_JSON(api_ok("GET /reports/yield?lot=%s", panels), "{'warnings':[]}");
    CHECK_JSON(api_ok("POST /voids {'match':{'lot':'%s'},'reason':'Spare'}", panels), "{'warnings':[]}");
}

static void a_withdrawn_scan_takes_back_the_count_that_it_raised(void)
{
    const char *serial = one_module();
    const char *ics = "'components':[{'part':'ic','lot':'K1','count':";
    api_ok("POST /components {'code':'%s',%s2}]}", serial, ics);
    int first = event_of(api_ok("POST /scans {'code':'%s','step':'assembly',%s4}]}", serial, ics));
    int second = event_of(api_ok("POST /scans {'code':'%s','step':'aging',%s60}]}", serial, ics));
    CHECK_JSON(api_ok("GET /trace/%s", serial), "{'components':[{'count':60}]}");
    api_ok(WITHDRAW, second);
    json_t *trace = api_ok("GET /trace/%s", serial);
    CHECK_JSON(trace, "{'components':[{'count':4}]}");
    CHECK(test_at(trace, "events.-2.withdrawn_by"), "the event with the wrong count is in force");
    api_ok(WITHDRAW, first);
    CHECK_JSON(api_ok("GET /trace/%s", serial), "{'components':[{'count':2}]}");
    CHECK_JSON(api_ok("GET /recall?component_lot=K1"), "{'module_count':1}");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

const Test corrections_test[] = {
    SUITE(corrections),
    TEST(a_pass_is_withdrawn_after_what_depends_on_it),
    TEST(a_failure_a_repair_and_a_scrap_are_withdrawn),
    TEST(a_reading_is_withdrawn_until_the_run_is_judged),
    TEST(a_withdrawn_registration_frees_its_serials),
    TEST(an_operator_withdraws_only_their_latest_scan),
    TEST(void_serials_count_nowhere),
    TEST(a_box_keeps_to_one_grade_revision_and_lot),
    TEST(a_relabelled_module_is_the_same_module),
    TEST(a_repeated_file_tells_of_a_withdrawn_row),
    TEST(only_a_recall_warns_of_sets_that_name_the_lot_alone),
    TEST(a_withdrawn_scan_takes_back_the_count_that_it_raised),
    {0},
};
