/* Recalls and holds on what people really scan and type. tests/oracle tries the same at random. */
#include "tests/support/postgres.h"
#include "tests/support/upload.h"

#include <signal.h>

#define LG "LC320WUD-SBA1"
#define CMO "M220Z1-L01"
#define ECIA "[)>\\u001e06\\u001d1P5501-77\\u001dQ20\\u001d1THX2209A\\u001d9D2231\\u001e"
#define FIT "POST /components {'code':'%s','components':[%s]}"
#define REPAIR "POST /repairs {'code':'%s','action':'x','components':[%s]}"

static G_GNUC_PRINTF(1, 2) json_t *recall(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *query = g_strdup_vprintf(format, values);
    va_end(values);
    return api_ok("GET /recall?%s", query);
}

#define CHECK_RECALL(count, ...) CHECK_JSON(recall(__VA_ARGS__), "{'module_count':%d}", (count))

static const char *one_module(void)
{
    return line_serial(line_issue(LG, 1), 0);
}

static const char *first_warning(json_t *answer)
{
    return test_text_at(answer, "warnings.0");
}

static void a_suppliers_label_is_its_lot_everywhere(void)
{
    static const char *const labels[] = {ECIA,         "(01)10614141000415(10)HX2209A",
                                         "]C0HX2209A", "https://id.example/01/10614141000415/10/HX2209A",
                                         "1THX2209A",  "ㅗㅌ2209ㅁ",
                                         "НX2209A"};
    int count = G_N_ELEMENTS(labels);
    json_t *lot = line_issue(LG, count + 1);
    const char *hold =
        test_text_at(api_ok("POST /holds {'match':{'component_lot':'HX2209A'},'reason':'x'}"), "id");
    for (int i = 0; i < count; i++) {
        json_t *scan =
            api_ok("POST /scans {'code':'%s','step':'assembly','components':[{'part':'ic','lot':'%s'}]}",
                   line_serial(lot, (size_t)i), labels[i]);
        CHECK_JSON(scan, "{'held':true}");
        CHECK((first_warning(scan) != NULL) == (i > 3), "the warnings about %s", labels[i]);
    }
    CHECK_JSON(upload("kind=components",
                      "serial,part,component lot\n%s,ic,[)>\x1e"
                      "06\x1d"
                      "1THX2209A\x1dQ20\x1e\n",
                      line_serial(lot, (size_t)count)),
               "{'added':1}");
    CHECK_JSON(api_ok("GET /trace/%s", line_serial(lot, 0)),
               "{'components':[{'lot':'HX2209A','part_number':'5501-77','quantity':20,'date_code':'2231','"
               "raw':'" ECIA "'}]}");
    CHECK_JSON(api_ok("GET /holds/%s", hold), "{'module_count':%d}", count + 1);
    CHECK_RECALL(count + 1, "component_lot=(01)10614141000415(10)HX2209A");
    CHECK_CONTAINS(first_warning(recall("component_lot=HX2209A")), "\"1THX2209A\" is included");
    CHECK_REFUSED(422, "unreadable_code", FIT, line_serial(lot, 0),
                  "{'part':'ic','lot':'(01)10614141000415(37)20'}");
    CHECK_REFUSED(422, "invalid_component", FIT, line_serial(lot, 0),
                  "{'part':'ic','lot':'A1','serial':'" ECIA "'}");
}

static void records_that_were_stored_whole_are_found_after_the_upgrade(void)
{
    json_t *lot = line_issue(LG, 2);
    api_ok(FIT, line_serial(lot, 0), "{'part':'ic','lot':'WHOLE'}");
    api_ok(FIT, line_serial(lot, 1), "{'part':'ic','lot':'OLD77'}");
    const char *plain =
        test_text_at(api_ok("POST /holds {'match':{'component_lot':'OLD77'},'reason':'x'}"), "id");
    const char *whole =
        test_text_at(api_ok("POST /holds {'match':{'component_lot':'UNSEEN'},'reason':'x'}"), "id");
    g_autoptr(Db) db = plant_db(plant());
    g_assert_true(db_run(
        db,
        "update component set lot = '(01)10614141000415(10)OLD77', lot_key = '(01)10614141000415(10)OLD77' "
        "where lot = 'WHOLE'; update hold set match = '{\"component_lot\": \"]C0OLD77\"}' "
        "where match->>'component_lot' = 'UNSEEN'; insert into setting values ('components_unread', 'true')",
        NULL));
    CHECK_RECALL(1, "component_lot=OLD77");
    plant_stop(plant(), SIGTERM);
    plant_restart(plant(), NULL);
    CHECK_JSON(recall("component_lot=OLD77"), "{'module_count':2,'held_count':2}");
    CHECK_JSON(api_ok("GET /holds/%s", plain), "{'module_count':2}");
    CHECK_JSON(api_ok("GET /holds/%s", whole), "{'module_count':2}");
}

static void old_labels_that_lost_their_separators_are_recalled_and_held(void)
{
    json_t *lot = line_issue(LG, 4);
    api_ok(FIT, line_serial(lot, 0), "{'part':'ic','lot':'FLAT'}");
    api_ok(FIT, line_serial(lot, 1), "{'part':'ic','serial':'FLAT'}");
    api_ok(FIT, line_serial(lot, 2), "{'part':'ic','lot':'KQ7710A'}");
    api_ok("POST /holds {'match':{'component_lot':'KQ7710A'},'reason':'x'}");
    api_ok("POST /holds {'match':{'component_serial':'MISPLACED'},'reason':'x'}");
    g_autoptr(Db) db = plant_db(plant());
    g_assert_true(db_run(
        db,
        "update component set lot = '[)>061P55Q201TKQ7710A9D2231', lot_key = "
        "'[)>061P55Q201TKQ7710A9D2231' where lot = 'FLAT';"
        "update component set serial = ']d2[)>061TKQ7710AS4417', serial_key = "
        "']D2[)>061TKQ7710AS4417' where serial = 'FLAT';"
        "set session_replication_role = replica; update event set data = data || jsonb_strip_nulls("
        "jsonb_build_object('component_lot', c.lot, 'component_serial', c.serial)) from component c "
        "where event.id = c.event_id and 'FLAT' in (data->>'component_lot', data->>'component_serial');"
        "update hold set match = '{\"component_serial\": \"(01)10614141000415(10)KQ88\"}' "
        "where match->>'component_serial' = 'MISPLACED'; insert into setting values "
        "('components_unread', 'true');"
        /* The holds so far count as those of release 1.0.0. */
        "update migration set applied_at = now() where version = 7",
        NULL));
    plant_stop(plant(), SIGTERM);
    plant_restart(plant(), NULL);
    CHECK_JSON(recall("component_lot=KQ7710A"), "{'module_count':3,'held_count':3}");
    CHECK_CONTAINS(first_warning(recall("component_lot=KQ7710A")), "lost their separators");
    CHECK_RECALL(1, "component_serial=4417");
    CHECK_RECALL(0, "component_lot=KQ%%25A");
    CHECK_JSON(api_ok(FIT, line_serial(lot, 3), "{'part':'ic','serial':'(01)10614141000415(10)KQ88'}"),
               "{'held':true}");
}

static void a_recall_names_the_records_that_it_may_have_missed(void)
{
    json_t *lot = line_issue(LG, 5);
    api_ok(FIT, line_serial(lot, 0), "{'part':'ic','lot':'ZK2209A'}");
    CHECK_JSON(recall("component_lot=ZK2209A"), "{'warnings':[]}");
    api_ok(FIT, line_serial(lot, 1), "{'part':'ic','lot':'LOT: ZK2209A'}");
    CHECK_CONTAINS(first_warning(recall("component_lot=ZK2209A")), "not included: \"LOT: ZK2209A\"");
    CHECK_JSON(recall("component_lot=ZK2209A&component_lot=LOT:ZK2209A"), "{'module_count':2,'warnings':[]}");

    api_ok(FIT, line_serial(lot, 2), "{'part':'cell','lot':'MX41'}");
    api_ok(FIT, line_serial(lot, 3), "{'part':'cell','serial':'MX41'}");
    CHECK_CONTAINS(first_warning(recall("component_lot=MX41")),
                   "as a component serial, and not included: MX41");
    CHECK_CONTAINS(first_warning(recall("component_serial=MX41")),
                   "as a component lot, and not included: MX41");

    api_ok(FIT, line_serial(lot, 4), "{'part':'ic','lot':'(01)10614141000415(10)RL5(21)REEL991(30)500'}");
    CHECK_CONTAINS(first_warning(recall("component_serial=REEL991")), "as the component lot \"RL5\"");
    CHECK_CONTAINS(first_warning(recall("field.sequence=1OO")), "O is not 0");
}

static void a_pasted_list_may_have_several_serials_on_a_line(void)
{
    json_t *lot = line_issue(LG, 5);
    static const char *const separators[] = {",", ", ", ";", " ", "\t"};
    for (size_t i = 0; i < G_N_ELEMENTS(separators); i++) {
        g_autofree char *list =
            g_strconcat(line_serial(lot, 0), separators[i], line_serial(lot, 1), "\n", line_serial(lot, 2),
                        separators[i], line_serial(lot, 3), "\n", line_serial(lot, 4), "\n", NULL);
        g_auto(TestRun) run = test_run(list, "lotmark recall --serial-file -");
        CHECK_CONTAINS(run.out, "5 modules match");
    }
    g_autofree char *table = g_strdup_printf("From,Until\n%s,%s\n", line_serial(lot, 0), line_serial(lot, 4));
    g_auto(TestRun) run = test_run(table, "lotmark recall --serial-file -");
    CHECK_CONTAINS(run.err, "remove one of them");
}

static void a_field_gives_the_true_count_or_says_how_to_write_it(void)
{
    const char *lg = test_text_at(line_issue_on(LG, 120, "2007-12-05"), "lot");
    const char *cmo = test_text_at(line_issue(CMO, 3), "lot");
    static const struct {
        const char *filter;
        int count;
    } found[] = {{"size=32", 120},     {"size=32.0", 120},  {"size=32,0", 120},       {"size=320", 120},
                 {"month=12", 120},    {"year=2007", 120},  {"sequence=100-199", 21}, {"sequence=007", 1},
                 {"revision=A0", 120}, {"revision=a0", 120}};
    for (size_t i = 0; i < G_N_ELEMENTS(found); i++)
        CHECK_JSON(recall("lot=%s&field.%s", lg, found[i].filter), "{'module_count':%d,'warnings':[]}",
                   found[i].count);
    CHECK_RECALL(3, "lot=%s&field.zbd=no", cmo);
    static const char *const refused[][2] = {{"month=C", "1 to 12"},     {"month=Dec", "1 to 12"},
                                             {"month=13", "1 to 12"},    {"year=6", "in full"},
                                             {"zbd=maybe", "yes or no"}, {"size=32.05", "inches"},
                                             {"sequence=1..9", "range"}};
    for (size_t i = 0; i < G_N_ELEMENTS(refused); i++)
        CHECK_CONTAINS(
            test_text_at(CHECK_REFUSED(422, "unknown_field_value", "GET /recall?field.%s", refused[i][0]),
                         "detail"),
            refused[i][1]);
    CHECK_CONTAINS(first_warning(recall("field.size=33")), "nearest on record is \"320\"");
}

static void none_must_be_earned(void)
{
    const char *serial = one_module();
    api_ok("POST /scans {'code':'%s','step':'assembly','station':'bond-7','defect':'mura',"
           "'components':[{'part':'backlight','lot':'BL-A10'}]}",
           serial);
    static const char *const unseen[][2] = {{"component_lot=BL-A10,BL-B", "\"BL-A10\". To name several"},
                                            {"component_lot=BL-A11", "nearest on record is \"BL-A10\""},
                                            {"component_lot=BL-A10&component_part=backlite", "\"backlight\""},
                                            {"station=bond-77", "\"bond-7\""},
                                            {"defect=murra", "\"mura\""},
                                            {"operator=admn", "\"admin\""},
                                            {"component_serial=BL-A10", "as a component lot"},
                                            {"customer=Nobody", "never recorded"}};
    for (size_t i = 0; i < G_N_ELEMENTS(unseen); i++) {
        CHECK_RECALL(0, "%s", unseen[i][0]);
        CHECK_CONTAINS(first_warning(recall("%s", unseen[i][0])), unseen[i][1]);
    }
    api_ok(FIT, one_module(), "{'part':'backlight','lot':'BL-A1O'}");
    CHECK_CONTAINS(first_warning(recall("component_lot=BL-A10")), "\"BL-A1O\" is on record too");
    static const char *const backwards[] = {
        "serial_from=3209300000009&serial_to=3209300000001", "serial_from=32093&serial_to=3209300000001",
        "scanned_from=2020-01-02&scanned_until=2020-01-01", "component_lot=-", "component_removed=true"};
    for (size_t i = 0; i < G_N_ELEMENTS(backwards); i++) {
        g_auto(Reply) reply = api("GET /recall?%s", backwards[i]);
        CHECK(reply.status == 422, "%s: %s", backwards[i], reply.body->str);
    }
    CHECK_REFUSED(422, "unknown_step", "GET /recall?step=ageing");
    CHECK_CONTAINS(first_warning(api_ok("POST /holds {'match':{'component_lot':'BL-A11'},'reason':'x'}")),
                   "never recorded");
    g_auto(TestRun) run = test_run(NULL, "lotmark export recall --component-lot BL-A11");
    CHECK_CONTAINS(run.err, "warning: The component lot \"BL-A11\" was never recorded");
}

static void a_long_list_of_serials_is_taken_whole(void)
{
    json_t *lot = line_issue(LG, 3000);
    g_autoptr(GString) list = g_string_new("Returned units\nNo,S/N\n");
    for (size_t i = 0; i < 2500; i++)
        g_string_append_printf(list, "%zu,%s\n", i + 1, line_serial(lot, i));
    g_string_append(list, "2501,3201100000001\n");
    g_auto(TestRun) run =
        test_run(list->str, "lotmark recall --serial-file - --serial %s --hold x", line_serial(lot, 2999));
    CHECK_CONTAINS(run.out, "2501 modules match, 2501 on hold.");
    CHECK_CONTAINS(run.err, "3201100000001 is not on record");
    api_ok("POST /registrations {'product':'" LG "','serials':['3201100000001']}");
    CHECK_JSON(api_ok("GET /trace/3201100000001"), "{'held':true}");
    CHECK_JSON(api_ok("POST /holds {'match':{'serial':['3201100000008','3201100000009']},'reason':'Notice'}"),
               "{'standing':true}");
    CHECK_RECALL(11, "serial_from=%s&serial_to=%s", line_serial(lot, 10), line_serial(lot, 20));
}

static void a_module_is_found_by_the_time_of_its_scan(void)
{
    json_t *lot = line_issue_on(LG, 3, "2015-03-17");
#define SCAN "POST /scans {'code':'%s','step':'%s','station':'%s','at':'2015-03-%s'}"
    api_ok(SCAN, line_serial(lot, 0), "assembly", "a-1", "18T23:59:59.5");
    api_ok(SCAN, line_serial(lot, 0), "aging", "oven", "19T08:00");
    api_ok(SCAN, line_serial(lot, 1), "assembly", "A 1", "19T00:00");
    CHECK_RECALL(1, "scanned_from=2015-03-18&scanned_until=2015-03-18");
    CHECK_RECALL(2, "station=a-1&scanned_until=2015-03-19T00:00");
    CHECK_RECALL(0, "station=oven&scanned_until=2015-03-18");
    CHECK_RECALL(0, "station=oven&step=assembly");
    api_ok("POST /holds {'match':{'station':'a-1','scanned_until':'2015-03-18'},'reason':'Worn tool'}");
    CHECK_JSON(api_ok(SCAN, line_serial(lot, 2), "assembly", "a-1", "18T09:00"), "{'held':true}");
}

static void a_panel_is_linked_when_it_is_registered(void)
{
    json_t *sets = line_issue(LG, 3);
    line_pass_route(sets);
    api_ok("PUT /products/bought {'serials':[{'scheme':'lg-lot-mark','fields':{'size':'240'}}]}");
    api_ok(FIT, line_serial(sets, 0), "{'part':'panel','serial':'2409300000001'}");
    api_ok(FIT, line_serial(sets, 1), "{'part':'panel','serial':'2409300000002'}");
    api_ok(FIT, line_serial(sets, 2), "{'part':'display','serial':'2409300000002'}");
    const char *box = line_box(sets, 0, 1);
    api_ok("POST /shipments {'customer':'Acme','containers':['%s']}", box);
    CHECK_CONTAINS(
        test_text_at(CHECK_REFUSED(404, "unknown_code", "GET /recall?serial=2409300000001"), "detail"),
        "component_serial");

    json_t *panels =
        api_ok("POST /registrations {'product':'bought','serials':['2409300000001','2409300000002']}");
    CHECK_CONTAINS(first_warning(panels), "Remove the wrong record");
    for (size_t i = 1; i < 3; i++)
        CHECK_JSON(api_ok("GET /trace/%s", line_serial(sets, i)), "{'held':true}");
    const char *lot = test_text_at(panels, "lot");
    CHECK_RECALL(3, "component_lot=%s", lot);
    CHECK_JSON(recall("lot=%s", lot), "{'shipped_inside_count':1,'customers':[{'customer':'Acme'}]}");
    CHECK_RECALL(1, "lot=%s&place=shipped", lot);
    CHECK_RECALL(1, "lot=%s&customer=ACME", lot);
    CHECK_RECALL(1, "container=%s", box);
    CHECK_JSON(api_ok("GET /trace/%s", lot),
               "{'shipped':1,'boxes':[{'id':'%s'}],'shipments':[{'customer':'Acme','inside_count':1}]}", box);
    g_auto(TestRun) pdf = test_run(NULL, "lotmark report lot %s -o - | pdftotext - -", lot);
    CHECK_CONTAINS(pdf.out, "Acme");
    CHECK_CONTAINS(pdf.out, box);
    CHECK_REFUSED(409, "already_shipped", FIT, one_module(), "{'part':'panel','serial':'2409300000001'}");
}

static void a_repair_replaces_one_piece_of_several(void)
{
    json_t *lot = line_issue(LG, 3);
    api_ok(FIT, line_serial(lot, 0), "{'part':'ic','lot':'SIX','count':6}");
    CHECK_CONTAINS(first_warning(api_ok(REPAIR, line_serial(lot, 0), "{'part':'ic','lot':'NEW'}")),
                   "not known which ic");
    api_ok(REPAIR, line_serial(lot, 0), "{'part':'ic','lot':'NEW','replaces':'SIX'}");
    CHECK_JSON(test_at(api_ok("GET /trace/%s", line_serial(lot, 0)), "components.0"),
               "{'count':5,'removed_at':null}");
    CHECK_JSON(recall("component_lot=SIX"), "{'module_count':1,'removed_count':0}");
    api_ok(REPAIR, line_serial(lot, 0), "{'part':'ic','lot':'NEW','replaces':'SIX','count':5}");
    CHECK_JSON(recall("component_lot=SIX"), "{'module_count':0,'removed_count':1}");
    CHECK_RECALL(1, "component_lot=SIX&component_removed=true");

    g_auto(TestRun) run = test_run(NULL,
                                   "lotmark component add %s --component ic=LEFT --position ic=U1 "
                                   "--component ic=RIGHT --position ic=U2 &&"
                                   "lotmark repair %s --action x --component ic=NEW --position ic=u2",
                                   line_serial(lot, 1), line_serial(lot, 1));
    CHECK(run.status == 0, "%s", run.err);
    CHECK_RECALL(1, "component_lot=LEFT");
    CHECK_RECALL(0, "component_lot=RIGHT");
    CHECK_REFUSED(409, "component_not_fitted", REPAIR, line_serial(lot, 1),
                  "{'part':'ic','lot':'NEW','position':'U2','replaces':'LEFT'}");

    api_ok("PUT /products/six {'serials':[{'scheme':'cpt-house'}],'components':{'ic':{'count':6}}}");
    const char *serial = line_serial(line_issue("six", 1), 0);
    api_ok(FIT, serial, "{'part':'ic','lot':'ALL'}");
    api_ok(REPAIR, serial, "{'part':'ic','lot':'NEW','replaces':'ALL'}");
    CHECK_RECALL(1, "component_lot=ALL");
}

static void a_serial_is_one_piece_with_or_without_its_lot(void)
{
    const char *first = one_module();
    api_ok(FIT, first, "{'part':'backlight','serial':'B1'}");
    CHECK_REFUSED(409, "component_in_use", FIT, one_module(),
                  "{'part':'backlight','serial':'B1','lot':'LX'}");
    CHECK_JSON(api_ok(FIT, first, "{'part':'backlight','serial':'B1','lot':'LX'}"),
               "{'components':[{'lot':'LX'}]}");
    CHECK_REFUSED(409, "component_in_use", FIT, one_module(), "{'part':'backlight','serial':'B1'}");
    api_ok(FIT, one_module(), "{'part':'backlight','serial':'B1','lot':'LY'}");
}

enum { RACERS = 8 };

static void fit_one_serial(int index, void *lot)
{
    g_auto(Reply) reply =
        api(FIT, line_serial(lot, (size_t)index),
            index % 2 ? "{'part':'bl','serial':'RACE'}" : "{'part':'bl','serial':'RACE','lot':'L'}");
}

static void no_race_puts_a_serial_into_two_modules(void)
{
    run_together(RACERS, fit_one_serial, line_issue(LG, RACERS));
    CHECK_RECALL(1, "component_serial=RACE");
}

static void scan_or_hold(int index, void *lot)
{
    for (size_t i = (size_t)index; index > 0 && line_serial(lot, i - 1); i += RACERS - 1) {
        g_auto(Reply) reply =
            api("POST /scans {'code':'%s','step':'assembly','station':'racing'}", line_serial(lot, i - 1));
    }
    if (index == 0) {
        g_autofree char *conninfo = plant_conninfo(plant());
        postgres_await(conninfo, "select count(*) > 0 from lotmark.event where station = 'racing'", "t");
        g_auto(Reply) reply = api("POST /holds {'match':{'station':'racing'},'reason':'x'}");
    }
}

static void a_hold_on_a_station_misses_no_scan_that_races_it(void)
{
    run_together(RACERS, scan_or_hold, line_issue(LG, 280));
    CHECK_JSON(recall("station=racing"), "{'module_count':280,'held_count':280}");
}

static void a_corrected_lot_does_not_undo_a_repair(void)
{
    json_t *lot = line_issue(LG, 2);
    const char *id = test_text_at(lot, "lot");
    api_ok(FIT, id, "{'part':'cell','lot':'WRONG'}");
    api_ok(REPAIR, line_serial(lot, 0), "{'part':'cell','lot':'SPARE'}");
    api_ok("POST /components/remove {'code':'%s','part':'cell','reason':'x'}", id);
    api_ok(FIT, id, "{'part':'cell','lot':'TRUE'}");
    CHECK_JSON(recall("component_lot=TRUE"), "{'module_count':1,'removed_count':1}");
    CHECK_JSON(recall("component_lot=WRONG"), "{'module_count':0,'removed_count':0}");
}

static void a_customer_and_a_pallet_have_one_name(void)
{
    api_ok("PUT /settings/gs1 {'company_prefix':'0614141'}");
    json_t *lot = line_issue(LG, 2);
    line_pass_route(lot);
    const char *pallet = line_open("pallet", LG, 1);
    json_t *full = api_ok("POST /containers/%s/items {'code':'%s'}", pallet, line_box(lot, 0, 1));
    api_ok("POST /shipments {'customer':'Zenith','order':'PO-1','containers':['%s']}", pallet);
    api_ok("POST /shipments {'customer':'ZENITH','containers':['%s']}", line_box(lot, 1, 1));
    CHECK_JSON(recall("customer=zenith"), "{'customers':[{'customer':'Zenith','module_count':2}]}");
    CHECK_RECALL(1, "order=po1");
    api_ok("POST /returns {'code':'%s','reason':'x'}", test_text_at(full, "sscc"));
    CHECK_JSON(test_at(api_ok("GET /trace/%s", pallet), "events.-1"), "{'data':{'item':'%s'}}", pallet);
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void a_mistyped_panel_is_not_taken_for_a_foreign_part(void)
{
    const char *set = line_serial(line_issue(LG, 1), 0);
    api_ok("POST /registrations {'product':'" LG "','serials':['3209300077101']}");
    CHECK_REFUSED(409, "component_lookalike", FIT, set, "{'part':'panel','serial':'32O9300077I01'}");
    CHECK_REFUSED(409, "component_lookalike", FIT, set, "{'part':'panel','serial':'S3209300077101'}");
    CHECK_JSON(api_ok(FIT, set, "{'part':'lamp','lot':'L7','serial':'S3209300077101'}"), "{'added':1}");
}

static void a_report_reads_its_step_as_a_recall_does(void)
{
    line_pass_route(line_issue(LG, 1));
    CHECK_JSON(api_ok("GET /reports/yield?step=AGING"), "{'items':[{'name':'aging','failed':0}]}");
    CHECK_REFUSED(422, "unknown_step", "GET /reports/yield?step=agin");
}

const Test recall_test[] = {
    SUITE(recall),
    TEST(a_suppliers_label_is_its_lot_everywhere),
    TEST(records_that_were_stored_whole_are_found_after_the_upgrade),
    TEST(old_labels_that_lost_their_separators_are_recalled_and_held),
    TEST(a_recall_names_the_records_that_it_may_have_missed),
    TEST(a_pasted_list_may_have_several_serials_on_a_line),
    TEST(a_field_gives_the_true_count_or_says_how_to_write_it),
    TEST(none_must_be_earned),
    TEST(a_long_list_of_serials_is_taken_whole),
    TEST(a_module_is_found_by_the_time_of_its_scan),
    TEST(a_panel_is_linked_when_it_is_registered),
    TEST(a_repair_replaces_one_piece_of_several),
    TEST(a_serial_is_one_piece_with_or_without_its_lot),
    TEST(no_race_puts_a_serial_into_two_modules),
    TEST(a_hold_on_a_station_misses_no_scan_that_races_it),
    TEST(a_corrected_lot_does_not_undo_a_repair),
    TEST(a_customer_and_a_pallet_have_one_name),
    TEST(a_mistyped_panel_is_not_taken_for_a_foreign_part),
    TEST(a_report_reads_its_step_as_a_recall_does),
    {0},
};
