#include "tests/support/upload.h"

static char *export_text(const Plant *from, const char *path)
{
    g_auto(Reply) reply = api_send(&(Request){.plant = from, .path = path});
    CHECK_INT(reply.status, 200);
    return g_strdup(reply.body->str);
}

static void a_csv_keeps_digits_and_text_as_text(void)
{
    upload("kind=serials&product=LC320WUD-SBA1&as_of=2009-12-31", "3209300000042\n3209A00000043\n");
    api_ok("POST /scans {'code': '3209300000042', 'step': 'assembly', 'station': '=1+1', 'at': "
           "'2009-03-15T08:30:00Z'}");
    g_auto(Reply) reply = api("GET /exports/modules?field.month=3&to=2009-12-31");
    CHECK_TEXT(reply.body->str,
               "\ufeffserial,product,lot,made_on,due,box,pallet,shipment,failed,held,place,grade\r\n"
               "'3209300000042,LC320WUD-SBA1,LT00000001,2009-03-01,aging,,,,no,no,on_line,\r\n");
    CHECK_CONTAINS(reply.headers->str, "filename=\"modules.csv\"");
    g_autofree char *history = export_text(NULL, "/exports/history?serial=3209300000042");
    CHECK_CONTAINS(history, ",step,assembly,pass,,'=1+1,");
    CHECK_REFUSED(404, "unknown_code", "GET /exports/modules?lot=NOPE");
    CHECK_REFUSED(422, "invalid_request", "GET /exports/modules?format=pdf");
}

/* Modules, results, components and packing go to an empty plant through files, and come out the same. */
static void move_plant(const char *extension)
{
    g_autofree char *name = g_strconcat("copy-", extension, NULL);
    g_autoptr(Plant) copy = plant_start(name, "--timezone", "Asia/Seoul", NULL);
    g_auto(TestRun) run = test_run(
        NULL,
        "set -e; cd %s; x=%s\n"
        "list() { lotmark export \"$@\" --product M220Z1-L01; }\n"
        "for what in modules history components; do list $what -o $what.$x; done 2>&1 | sed /^Wrote/d >&2\n"
        "state() { list modules | cut -d, -f1-3,5-; list components | cut -d, -f1,4-6\n"
        "  list history | grep -E ',(step|failed|repaired),' | cut -d, -f1,5-; }\n"
        "load() { lotmark import serials modules.$x; lotmark import results history.$x\n"
        "  lotmark import components components.$x; lotmark import packing modules.$x --box-capacity 2; }\n"
        "state >before; load >same\n"
        "export LOTMARK_DATA_DIR=%s; load >first; load >second; lotmark check >checked; state | diff before "
        "-\n"
        "cat same first second | awk '$1 == \"Added\" { printf \"%%s \", $2 }'",
        test_folder(), extension, copy->data_dir);
    CHECK_TEXT(run.err, "");
    CHECK_TEXT(run.out, "0 0 0 0 3 13 3 2 0 0 0 0 ");
}

static void our_exports_import_again(void)
{
    json_t *lot = line_issue("M220Z1-L01", 3);
    const char *first = line_serial(lot, 0);
    api_ok("POST /scans {'code': '%s', 'step': 'assembly', 'measurements': {'white_luminance': 200.25}}",
           first);
    api_ok("POST /repairs {'code': '%s', 'action': '=new backlight'}", first);
    api_ok("POST /failures {'code': '%s', 'defect': '0815'}", first);
    api_ok("POST /repairs {'code': '%s', 'action': 'cleaned'}", first);
    upload("kind=components", "lot,part,component lot\n%s,cell,000123\n", test_text_at(lot, "lot"));
    line_pass_route(lot);
    line_box(lot, 0, 2);
    move_plant("csv");
    move_plant("xlsx");
}

static void a_recall_names_the_customer_as_text(void)
{
    json_t *lot = line_issue("LM240WU2-SLA1", 2);
    upload("kind=components&part=driver", "serial,lot\n%s,HX-0917\n", line_serial(lot, 1));
    line_pass_route(lot);
    api_ok("POST /shipments {'customer': '=1+1', 'containers': ['%s']}", line_box(lot, 0, 2));
    g_auto(TestRun) run = test_run(NULL, "lotmark export recall --component-lot HX-0917 | cut -d, -f5,12; "
                                         "lotmark recall --component-lot HX-0917 --csv | wc -l");
    CHECK_TEXT(run.out, "place,customer\nshipped,'=1+1\n2\n");
}

static void a_failed_export_leaves_the_old_file(void)
{
    g_auto(TestRun) run = test_run(NULL,
                                   "mkdir %s/out; cd %s/out; echo old >a.csv; lotmark export modules --lot "
                                   "NOPE -o a.csv; echo $?; ls; cat a.csv",
                                   test_folder(), test_folder());
    CHECK_TEXT(run.out, "1\na.csv\nold\n");
}

const Test export_test[] = {
    SUITE(export),
    TEST(a_csv_keeps_digits_and_text_as_text),
    TEST(our_exports_import_again),
    TEST(a_recall_names_the_customer_as_text),
    TEST(a_failed_export_leaves_the_old_file),
    {0},
};
