/* A supplier's packing list, and what becomes of its panels, boxes and numbers. */
#include "tests/support/upload.h"

#include <signal.h>

#define LG "LC320WUD-SBA1"
#define FROM(supplier) "kind=receipt&product=" LG "&supplier=" supplier
#define HEAD "Pallet No,Carton No,Lot No,Serial No\n"
#define FIT "POST /components {'code':'%s','components':[{'part':'panel','serial':'%s'}]}"
#define FIT_LOT "POST /components {'code':'%s','components':[{'part':'%s','lot':'%s'}]}"
#define DELIVERY HEAD "1,1,A-47,3209300000101\n1,1,A-47,3209300000102\n1,2,A-48,3209300000103\n"

static const char *new_set(void)
{
    return line_serial(line_issue("M220Z1-L01", 1), 0);
}

static void one_list_puts_all_on_record(void)
{
    api_ok("PUT /settings/gs1 {'company_prefix':'0614141'}");
    CHECK_JSON(upload(FROM("LGD") "&dry_run=true", DELIVERY), "{'state':'checked','added':3,'lots':[]}");
    CHECK_JSON(upload(FROM("LGD"), DELIVERY),
               "{'state':'done','added':3,'lots':['LGD/A-47','LGD/A-48'],'warnings':[]}");
    CHECK_JSON(api_ok("GET /trace/3209300000102"),
               "{'lot':'LGD/A-47','due':null,'route':[],'box':'LGD/1','pallet':'LGD/P1'}");
    CHECK_JSON(api_ok("GET /trace/LGD%%2FP1"),
               "{'closed':true,'count':2,'supplier':'LGD','supplier_id':'1','sscc':null}");
    CHECK_JSON(test_at(api_ok("GET /trace/a47"), "events.0"),
               "{'kind':'registered','data':{'lot':'LGD/A-47','supplier':'LGD','supplier_lot':'A-47'}}");
    CHECK_JSON(test_at(api_ok("GET /reports/output"), "items.-1"), "{'packed':0}");
    CHECK_REFUSED(409, "received_lot", "POST /lots/LGDA47/modules {'quantity':1}");

    json_t *definition = test_at(api_ok("GET /products/" LG), "definition");
    api_ok("PUT /products/" LG " {'serials':[{'scheme':'%s','fields':{'size':'320'}}],'route':['a']}",
           test_text_at(definition, "serials.0.scheme"));
    CHECK_JSON(api_ok("POST /lots/LGDA47/version {'reason':'r'}"), "{'route':[],'rerouted_count':0}");
}

static void fitting_takes_a_panel_out_of_its_box(void)
{
    const char *set = new_set();
    api_ok("POST /scans "
           "{'code':'%s','step':'assembly','components':[{'part':'panel','serial':'3209300000101'}]}",
           set);
    CHECK_JSON(api_ok("GET /trace/3209300000101"), "{'fitted_in':'%s','box':null}", set);
    CHECK_JSON(api_ok("GET /trace/LGD1"), "{'count':1,'closed':true,'pallet':'LGD/P1'}");
    CHECK_JSON(test_at(api_ok("GET /trace/LGD1"), "events.-1"), "{'kind':'unpacked','actor':'admin'}");
    api_ok(FIT, new_set(), "3209300000103");
    CHECK_JSON(api_ok("GET /trace/LGD2"), "{'count':0,'pallet':null}");
    CHECK_JSON(api_ok("GET /containers?loose=true"), "{'items':[{'id':'LGD/P1','count':1}]}");

    json_t *sets = api_ok("GET /recall?component_lot=a47");
    CHECK_JSON(sets, "{'module_count':1}");
    CHECK_CONTAINS(test_text_at(sets, "warnings.0"), "1 received panel of lot LGD/A-47");
    CHECK_JSON(api_ok("GET /recall?lot=A-47"), "{'places':{'fitted':1,'on_pallet':1}}");
    gint64 events = upload_event_count();
    CHECK_JSON(upload(FROM("lgd"), DELIVERY), "{'state':'done','added':0,'unchanged':3}");
    CHECK_INT(upload_event_count(), events);

    api_ok("POST /failures {'code':'3209300000101'}");
    CHECK_JSON(api_ok("POST /repairs {'code':'3209300000101','action':'Cleaned'}"), "{'due':null}");
    json_t *own = line_issue(LG, 1);
    line_pass_route(own);
    line_box(own, 0, 1);
    CHECK_REFUSED(409, "already_packed", FIT, new_set(), line_serial(own, 0));
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void panels_that_were_fitted_or_held_before_their_list(void)
{
    const char *set = new_set();
    api_ok(FIT, set, "3209300000201");
    api_ok("POST /holds {'match':{'component_lot':'B1'},'reason':'Notice'}");
    api_ok("POST /holds "
           "{'match':{'serial_from':'3209300000202','serial_to':'3209300000202'},'reason':'Notice'}");
    CHECK_JSON(upload(FROM("LGD"), HEAD "9,1,B1,3209300000201\n9,1,B1,3209300000202\n"), "{'added':2}");
    CHECK_JSON(api_ok("GET /trace/%s", set),
               "{'held':true,'components':[{'module':'3209300000201','lot':'LGD/B1'}]}");
    CHECK_JSON(api_ok("GET /trace/LGDP9"),
               "{'held':true,'boxes':[{'supplier_id':'1','contents':['3209300000202']}]}");
    CHECK_REFUSED(409, "held", FIT, new_set(), "3209300000202");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void a_number_of_a_supplier_is_never_ours(void)
{
    json_t *ours = api_ok("GET /trace/LT00000001");
    json_t *record = upload(
        FROM("AUO"), HEAD
        ",BX00000001,LT00000001,3209300000301\n,BX00000002,LT00000001,3209300000302\n,2,X,3209300000303\n");
    CHECK_CONTAINS(test_text_at(record, "warnings.-1"), "AUO/BX00000001");
    CHECK_JSON(api_ok("GET /trace/BX00000001"), "{'supplier':null,'count':1}");
    json_t *recalled = api_ok("GET /recall?lot=LT00000001");
    CHECK_JSON(recalled, "{'lots':[{'id':'LT00000001','product':'%s'}]}", test_text_at(ours, "product"));
    CHECK_CONTAINS(test_text_at(recalled, "warnings.0"), "AUO/LT00000001");
    CHECK_TEXT(line_open("box", LG, 1), "BX00000003");
    CHECK_JSON(api_ok("GET /trace/BX00000002"), "{'id':'AUO/BX00000002'}");
    CHECK_REFUSED(409, "supplier_number", "POST /containers/BX00000002/unpack {'all':true,'reason':'r'}");
    CHECK_JSON(CHECK_REFUSED(409, "supplier_number", "GET /recall?container=2"),
               "{'candidates':['AUO/2','LGD/2']}");

    CHECK_JSON(api_ok("POST /holds {'match':{'lot':'X'},'reason':'r'}"),
               "{'match':{'lot':'AUO/X'},'module_count':1}");
    CHECK_JSON(api_ok("POST /lots {'product':'" LG "','quantity':1,'id':'X'}"), "{'supplier':null}");
    CHECK_JSON(api_ok("GET /recall?lot=X"), "{'held_count':0}");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void long_numbers_are_found_and_fit_a_label(void)
{
    upload(FROM("LG%20Display%20Vietnam%20Haiphong"),
           HEAD "(00)106141411234567897,箱1,2026-12-ABCDEFGHIJKLMNOPQRSTUVWXYZ-0123,3209300000351\n");
    CHECK_JSON(api_ok("GET /recall?lot=2026-12-ABCDEFGHIJKLMNOPQRSTUVWXYZ-0123"), "{'module_count':1}");
    json_t *pallet = api_ok("GET /trace/%%5DC100106141411234567897");
    CHECK_JSON(pallet, "{'id':'LG Display V/106141411234567897'}");
    g_auto(TestRun) run = test_run(NULL, "cd %s && lotmark label get '%s' -o box.pdf", test_folder(),
                                   test_text_at(pallet, "boxes.0.id"));
    CHECK(run.status == 0, "%s", run.err);
}

static void a_bad_list_leaves_nothing(void)
{
    static const struct {
        const char *query, *rows, *code;
    } cases[] = {
        {FROM("AUO"), "1,1,A-47,3209300000101\n", "serial_exists"},
        {FROM("LGD"), "1,1,Z,3209300000101\n", "serial_exists"},
        {FROM("LGD"), "1,1,Z,3209300000401\n1,2,Y,3209300000401\n", "duplicate_serial"},
        {FROM("LGD"), "1,1,Z,3209300000401\n1,1,,3209300000402\n", "empty_cell"},
        {FROM("LGD"), "1,1,Z,3209300000401\n1,,Z,3209300000402\n", "empty_cell"},
        {FROM("LGD"), "1,1,Z,3209300000401\n1,1,Y,4209300000402\n", "wrong_product"},
    };
    gint64 events = upload_event_count();
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        CHECK_JSON(upload(cases[i].query, HEAD "%s", cases[i].rows),
                   "{'import':{'lots':[],'errors':[{'code':'%s'}]}}", cases[i].code);
    CHECK_JSON(upload("kind=receipt", "serial,model\n3209300000401,X\n"), "{'code':'invalid_option'}");
    CHECK_JSON(upload("kind=receipt&supplier=LGD", "serial,model\n3209300000401,X\n"),
               "{'import':{'errors':[{'code':'unknown_product'}]}}");
    CHECK_INT(upload_event_count(), events);
}

static void a_wrong_receipt_is_undone(void)
{
    g_auto(TestRun) run =
        test_run(HEAD "7,7,W,3209300000501\n", "lotmark import receipt - --supplier Wrong -p " LG);
    CHECK_CONTAINS(run.out, "Wrong/W");
    api_ok("POST /containers/WrongP7/unpack {'all':true,'reason':'r'}");
    api_ok("POST /containers/Wrong7/unpack {'all':true,'reason':'r'}");
    CHECK_JSON(api_ok("POST /voids {'match':{'lot':'W'},'reason':'r'}"), "{'module_count':0}");
    api_ok("POST /corrections {'event':%lld,'reason':'r'}",
           json_integer_value(test_at(api_ok("GET /trace/WrongW"), "events.0.id")));
    CHECK_JSON(upload(FROM("Right"), HEAD "7,7,W,3209300000501\n"), "{'added':1}");
    CHECK_JSON(api_ok("GET /recall?lot=W"), "{'lots':[{'id':'Right/W'}],'warnings':[]}");
    CHECK_CONTAINS(test_text_at(api_ok("GET /recall?container=Wrong7"), "warnings.0"), "the box Right/7");
    CHECK_JSON(CHECK_REFUSED(409, "supplier_number", "GET /recall?container=7"),
               "{'candidates':['Right/7','Right/P7']}");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void a_notice_about_a_box_finds_the_panels_that_have_left_it(void)
{
    const char *early = new_set(), *late = new_set();
    api_ok(FIT, early, "3209300000701");
    upload(FROM("LGD"), HEAD "N,N1,N47,3209300000701\nN,N2,N47,3209300000702\nN,N2,N47,3209300000703\n");
    api_ok(FIT, late, "3209300000702");
    CHECK_JSON(api_ok("GET /recall?container=N1"), "{'module_count':1,'warnings':[]}");
    CHECK_JSON(api_ok("GET /recall?container=N2"), "{'places':{'fitted':1,'on_pallet':1},'warnings':[]}");
    CHECK_JSON(api_ok("POST /holds {'match':{'container':'N'},'reason':'r'}"), "{'module_count':5}");
    CHECK_JSON(api_ok("GET /trace/%s", early), "{'held':true}");
    CHECK_JSON(api_ok("GET /trace/%s", late), "{'held':true}");

    json_t *own = line_issue("M220Z1-L01", 2);
    line_pass_route(own);
    const char *box = line_box(own, 0, 2);
    api_ok("POST /containers/%s/unpack {'code':'%s','reason':'r'}", box, line_serial(own, 1));
    json_t *recalled = api_ok("GET /recall?container=%s", box);
    CHECK_JSON(recalled, "{'module_count':1}");
    CHECK_CONTAINS(test_text_at(recalled, "warnings.0"), line_serial(own, 1));
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void a_recall_of_a_lot_warns_of_sets_that_name_no_panel(void)
{
    CHECK_JSON(api_ok("GET /recall?lot=N47"), "{'warnings':[]}");
    api_ok("POST /components {'code':'%s','components':[{'part':'panel','lot':'n-47'}]}", new_set());
    CHECK_CONTAINS(test_text_at(api_ok("GET /recall?lot=LGD/N47"), "warnings.0"), "component lot \"N47\"");
}

static void serials_of_panels_with_the_product_of_sets_get_a_warning(void)
{
    CHECK_CONTAINS(test_text_at(api_ok("GET /recall?product=M220Z1-L01&serial=3209300000702"), "warnings.0"),
                   "component_serial");
    CHECK_JSON(api_ok("GET /recall?product=" LG "&serial=3209300000702"), "{'warnings':[]}");
}

static void a_lot_is_found_however_it_is_named(void)
{
    api_ok("POST /holds {'match':{'component_lot':'T88'},'reason':'Notice'}");
    upload(FROM("LGD"), HEAD "T-P,T-C,T88,3209300000901\nT-P,T-C,T88,3209300000902\n");
    api_ok(FIT, new_set(), "3209300000901");
    api_ok(FIT_LOT, new_set(), "panel", "T88");
    CHECK_JSON(api_ok(FIT_LOT, new_set(), "panel", "LGD/T88"), "{'held':true}");
    json_t *sets = api_ok("GET /recall?component_lot=T88");
    CHECK_JSON(sets, "{'module_count':3,'held_count':3}");
    CHECK_INT(json_array_size(test_at(sets, "warnings")), 1);
    sets = api_ok("GET /recall?component_lot=1TT88");
    CHECK_JSON(sets, "{'module_count':3}");
    CHECK_CONTAINS(test_text_at(sets, "warnings.-1"), "1 received panel of lot LGD/T88");
}

static void a_list_that_comes_after_the_hold_brings_its_sets_under_it(void)
{
    api_ok(FIT_LOT, new_set(), "panel", "LGD/W66");
    api_ok("POST /holds {'match':{'component_lot':'W66'},'reason':'Notice'}");
    upload(FROM("LGD"), HEAD "P-66,C-66,W66,3209300006601\n");
    CHECK_JSON(api_ok("GET /recall?component_lot=W66"), "{'module_count':1,'held_count':1}");
}

static void a_list_and_a_recall_read_a_number_alike(void)
{
    const char *numbers[] = {"제7차", "(10)Q55", "\u041dX2209A"};
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++) {
        g_autofree char *serial = g_strdup_printf("320930000550%zu", i);
        g_autofree char *list = g_strdup_printf("Lot No,Serial No\n%s,%s\n", numbers[i], serial);
        upload(FROM("LGD"), "%s", list);
        CHECK_JSON(upload(FROM("LGD"), "%s", list), "{'unchanged':1}");
        api_ok(FIT, new_set(), serial);
        g_autofree char *asked = g_uri_escape_string(numbers[i], NULL, FALSE);
        CHECK_JSON(api_ok("GET /recall?component_lot=%s", asked), "{'module_count':1}");
    }
}

/* It changes a hold behind the history, so no check can follow it. */
static void the_id_of_a_lot_is_found_in_any_spelling_and_by_older_holds(void)
{
    upload(FROM("LGD"), HEAD "P-77,C-77,V77,3209300007701\n");
    api_ok(FIT_LOT, new_set(), "panel", "lgd-v77");
    api_ok(FIT_LOT, new_set(), "panel", "LGDV77");
    const char *older =
        test_text_at(api_ok("POST /holds {'match':{'component_lot':'V-OTHER'},'reason':'Notice'}"), "id");
    g_autoptr(Db) db = plant_db(plant());
    g_assert_true(db_run(db,
                         "update hold set match = '{\"component_lot\": \"V77\"}' "
                         "where match->>'component_lot' = 'V-OTHER'; "
                         "insert into setting values ('holds_behind', 'true')",
                         NULL));
    CHECK_JSON(api_ok("GET /recall?component_lot=V77"), "{'module_count':2,'held_count':0}");
    plant_stop(plant(), SIGTERM);
    plant_restart(plant(), NULL);
    CHECK_JSON(api_ok("GET /recall?component_lot=V77"), "{'module_count':2,'held_count':2}");

    api_ok("POST /holds {'match':{'lot':'LGD/V77'},'reason':'Notice'}");
    api_ok("POST /holds/%s/release {'reason':'Replaced'}", older);
    CHECK_REFUSED(409, "held", "PUT /stations/tray/materials/panel {'code':'1TV77'}");
}

static void a_recall_warns_of_a_carton_that_was_recorded_as_the_panel(void)
{
    api_ok(FIT_LOT, new_set(), "panel", "t-c");
    const char *filters[] = {"lot=T88", "component_lot=T88", "container=T-C"};
    for (size_t i = 0; i < G_N_ELEMENTS(filters); i++)
        CHECK_CONTAINS(test_text_at(api_ok("GET /recall?%s", filters[i]), "warnings.-1"), "came: T-C.");
    json_t *sets = api_ok("GET /recall?component_lot=T88&component_lot=T-C");
    CHECK_JSON(sets, "{'module_count':4}");
    CHECK_INT(json_array_size(test_at(sets, "warnings")), 1);
}

static void a_recall_of_one_part_warns_of_its_other_names(void)
{
    api_ok(FIT_LOT, new_set(), "panel", "U99");
    CHECK_JSON(api_ok("GET /recall?component_lot=U99&component_part=panel"), "{'warnings':[]}");
    api_ok(FIT_LOT, new_set(), "lcd", "U99");
    CHECK_CONTAINS(test_text_at(api_ok("GET /recall?component_lot=U99&component_part=panel"), "warnings.0"),
                   "another part: lcd.");
}

static void a_panel_that_was_replaced_before_its_list_is_not_in_store(void)
{
    const char *set = new_set();
    api_ok(FIT, set, "3209300000911");
    CHECK_CONTAINS(test_text_at(CHECK_REFUSED(404, "unknown_code", "GET /trace/3209300000911"), "detail"),
                   "serial of a component");
    api_ok("POST /repairs {'code':'%s','action':'a','components':[{'part':'panel','serial':'V-2'}]}", set);
    upload(FROM("LGD"), HEAD "VP,VC,V,3209300000911\nVP,VC,V,3209300000912\n");
    CHECK_JSON(api_ok("GET /trace/LGDVC"), "{'contents':['3209300000912']}");
    CHECK_JSON(api_ok("GET /recall?container=VC"), "{'module_count':2}");
    CHECK_JSON(api_ok("GET /recall?container=VP"), "{'places':{'on_line':1,'on_pallet':1}}");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void an_empty_list_or_report_names_its_cause(void)
{
    CHECK_CONTAINS(test_text_at(api_ok("GET /lots?product=LC320"), "warnings.0"), LG);
    CHECK_CONTAINS(test_text_at(api_ok("GET /containers?product=LC320"), "warnings.0"), LG);
    CHECK(!json_object_get(api_ok("GET /lots?product=" LG), "warnings"), "The product is on record.");
    CHECK_CONTAINS(test_text_at(api_ok("GET /reports/yield?since=2026-03-02&until=2026-03-02"), "warnings.0"),
                   "period is empty");
}

static void an_order_keeps_the_panels_that_left_in_it(void)
{
    upload(FROM("LGD"), "Lot,Serial\nQ,3209300000801\nQ,3209300000802\n");
    json_t *lot = line_issue("M220Z1-L01", 1);
    const char *set = line_serial(lot, 0);
    api_ok(FIT, set, "3209300000801");
    line_pass_route(lot);
    api_ok("POST /shipments {'customer':'Acme','order':'PO-1','containers':['%s']}", line_box(lot, 0, 1));
    api_ok("POST /returns {'code':'%s','reason':'r','defect':'dark'}", set);
    api_ok(
        "POST /repairs {'code':'%s','action':'a','components':[{'part':'panel','serial':'3209300000802'}]}",
        set);
    CHECK_JSON(api_ok("GET /modules?lot=Q&order=PO-1"), "{'items':[{'serial':'3209300000801'}]}");
    CHECK_JSON(api_ok("GET /trace/LGDQ"),
               "{'shipments':[{'order':'PO-1','module_count':1,'inside_count':1,'returned_count':1}]}");
    CHECK_JSON(api_ok("GET /modules?customer=Acme"), "{'items':[{'serial':'%s'}]}", set);
}

static void one_bad_panel_is_no_yield_of_zero(void)
{
    api_ok("POST /failures {'code':'3209300000801'}");
    g_auto(TestRun) run =
        test_run(NULL, "cd %s && lotmark report lot LGD/Q -o lot.pdf && pdftotext lot.pdf -", test_folder());
    CHECK_CONTAINS(run.out, "LGD/Q");
    CHECK(!strstr(run.out, "\n0.00 %"), "%s", run.out);
    CHECK_JSON(api_ok("GET /reports/yield?by=lot&lot=LGD/Q"), "{'items':[]}");
}

static void receive_and_fit(int index, void *sets)
{
    g_auto(Reply) received = api_send(&(Request){
        .method = "POST",
        .path = "/imports?" FROM("CMO"),
        .body = HEAD "5,5,R,3209300000600\n5,5,R,3209300000601\n5,6,R,3209300000602\n5,6,R,3209300000603\n"});
    g_assert(received.status == 200);
    g_autofree char *panel = g_strdup_printf("320930000060%d", index);
    g_auto(Reply) fitted = api(FIT, line_serial(sets, (size_t)index), panel);
}

static void stations_empty_a_pallet_together(void)
{
    run_together(4, receive_and_fit, line_issue("M220Z1-L01", 4));
    CHECK_JSON(api_ok("GET /recall?lot=CMO/R"), "{'module_count':4,'places':{'fitted':4}}");
    CHECK_JSON(api_ok("GET /trace/CMOP5"), "{'count':0}");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void a_misread_panel_gets_a_warning(void)
{
    upload(FROM("LGD"), HEAD "71,71,M1,3209300007101\n");
    static const char *const cases[][2] = {
        {"32093000071", "only the start"}, {"32093000071013209300007101", "twice"}, {LG, "id of a product"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        CHECK_CONTAINS(
            test_text_at(
                api_ok("POST /scans "
                       "{'code':'%s','step':'assembly','components':[{'part':'panel','serial':'%s'}]}",
                       new_set(), cases[i][0]),
                "warnings.0"),
            cases[i][1]);
}

static void a_receipt_warns_of_a_hold_on_an_earlier_delivery(void)
{
    upload(FROM("LGD"), HEAD "72,72,W1,3209300007201\n");
    api_ok("POST /holds {'match':{'lot':'LGD/W1'},'reason':'Notice'}");
    CHECK_CONTAINS(test_text_at(upload("kind=receipt&product=M220Z1-L01&supplier=LGD",
                                       HEAD "73,73,W1,CM22Z11A6CTN3TNB61I0007\n"),
                                "warnings.0"),
                   "does not cover lot LGD/W1/R2");
}

const Test receiving_test[] = {
    SUITE(receiving),
    TEST(one_list_puts_all_on_record),
    TEST(fitting_takes_a_panel_out_of_its_box),
    TEST(panels_that_were_fitted_or_held_before_their_list),
    TEST(a_number_of_a_supplier_is_never_ours),
    TEST(long_numbers_are_found_and_fit_a_label),
    TEST(a_bad_list_leaves_nothing),
    TEST(a_wrong_receipt_is_undone),
    TEST(a_notice_about_a_box_finds_the_panels_that_have_left_it),
    TEST(a_recall_of_a_lot_warns_of_sets_that_name_no_panel),
    TEST(serials_of_panels_with_the_product_of_sets_get_a_warning),
    TEST(a_lot_is_found_however_it_is_named),
    TEST(a_recall_warns_of_a_carton_that_was_recorded_as_the_panel),
    TEST(a_recall_of_one_part_warns_of_its_other_names),
    TEST(a_panel_that_was_replaced_before_its_list_is_not_in_store),
    TEST(an_empty_list_or_report_names_its_cause),
    TEST(an_order_keeps_the_panels_that_left_in_it),
    TEST(one_bad_panel_is_no_yield_of_zero),
    TEST(stations_empty_a_pallet_together),
    TEST(a_misread_panel_gets_a_warning),
    TEST(a_receipt_warns_of_a_hold_on_an_earlier_delivery),
    TEST(a_list_that_comes_after_the_hold_brings_its_sets_under_it),
    TEST(a_list_and_a_recall_read_a_number_alike),
    TEST(the_id_of_a_lot_is_found_in_any_spelling_and_by_older_holds),
    {0},
};
