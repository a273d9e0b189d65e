/* Grades, flags and relabelled modules on labels and papers. */
#include "tests/support/print_shop.h"

#define GRADE "POST /grades {'code':'%s','grade':'%s'}"
#define PRODUCT                                                                                              \
    "PUT /products/%s "                                                                                      \
    "{'serials':[{'scheme':'cpt-house'}],'description':'%s','revision':'%s','weight_g':{'typical':%d}}"

/* The text of the PDF that a command writes. The caller owns it. */
static char *text_of(const char *command, const char *code)
{
    g_auto(TestRun) run =
        test_run(NULL, "cd %s && lotmark %s %s -o out.pdf >/dev/null && pdftotext -layout out.pdf -",
                 test_folder(), command, code);
    CHECK(run.status == 0, "%s", run.err);
    return g_steal_pointer(&run.out);
}

static void labels_show_grades_and_flags(void)
{
    json_t *lot =
        api_ok("POST /lots {'product':'M220Z1-L01','quantity':2,'fields':{'cmo-customer.revision':'A'}}");
    json_t *plain = line_issue("M220Z1-L01", 1);
    line_pass_route(lot);
    line_pass_route(plain);
    api_ok(GRADE, line_serial(lot, 0), "A+");
    g_autofree char *graded = text_of("label get", line_serial(lot, 0));
    CHECK_CONTAINS(graded, "GRADE A+");
    CHECK_CONTAINS(graded, "ZBD");
    g_autofree char *bare = text_of("label get", line_serial(plain, 0));
    CHECK(!strstr(bare, "GRADE") && !strstr(bare, "ZBD"), "%s", bare);

    const char *box = line_open("box", "M220Z1-L01", 3);
    for (size_t i = 0; i < 2; i++)
        api_ok("POST /containers/%s/items {'code':'%s'}", box, line_serial(lot, i));
    g_autofree char *alike = text_of("label get", box);
    CHECK_CONTAINS(alike, "ZBD");
    CHECK_CONTAINS(alike, "1 WITHOUT");
    api_ok(GRADE, line_serial(lot, 1), "B");
    api_ok(GRADE, line_serial(plain, 0), "B");
    api_ok("POST /containers/%s/items {'code':'%s'}", box, line_serial(plain, 0));
    g_autofree char *mixed = text_of("label get", box);
    CHECK_CONTAINS(mixed, "A+, B");
    CHECK(!strstr(mixed, "ZBD") && !strstr(mixed, "WITHOUT"), "%s", mixed);

    api_ok("PUT /templates/own "
           "{'width':40,'height':10,'elements':[{'type':'text','x':1,'y':1,'width':38,'height':8,'text':'{"
           "grade} {flags}'}]}");
}

static void another_grade_puts_a_label_out_of_date(void)
{
    const char *serial = line_serial(line_issue(SHOP_PRODUCT, 1), 0);
    api_ok("PUT /printers/bench {'uri':'folder:bench','language':'pdf','dpi':300}");
    shop_await_job(shop_number(api_ok("POST /print-jobs {'printer':'bench','codes':['%s']}", serial), "id"));
    api_ok("POST /scans {'code':'%s','step':'assembly','grade':'A'}", serial);
    CHECK_JSON(api_ok("GET /trace/%s", serial), "{'labels':[{'outdated':false}]}");
    api_ok("POST /scans {'code':'%s','step':'aging','grade':'B'}", serial);
    CHECK_JSON(api_ok("GET /trace/%s", serial), "{'labels':[{'outdated':true}]}");
}

static void papers_show_what_a_module_was_relabelled_as(void)
{
    api_ok(PRODUCT, "first", "Old glass", "R1", 1000);
    api_ok(PRODUCT, "sister", "Sister glass", "S1", 7000);
    json_t *lot = line_issue("first", 3);
    api_ok(PRODUCT, "first", "New glass", "R2", 3000);
    const char *newer =
        test_text_at(api_ok("POST /relabels {'code':'%s','reason':'r'}", line_serial(lot, 0)), "serial");
    const char *sister = test_text_at(
        api_ok("POST /relabels {'code':'%s','product':'sister','reason':'r'}", line_serial(lot, 2)),
        "serial");
    const char *box = line_open("box", "sister", 1);
    api_ok("POST /containers/%s/items {'code':'%s'}", box, sister);
    json_t *shipment =
        api_ok("POST /shipments {'customer':'c','containers':['%s','%s']}", line_box(lot, 0, 2), box);
    g_autofree char *report = text_of("report lot", test_text_at(lot, "lot"));

    api_ok("POST /returns {'code':'%s','reason':'r'}", sister);
    api_ok("POST /relabels {'code':'%s','product':'first','reason':'r'}", sister);
    g_autofree char *list = text_of("packing-list", test_text_at(shipment, "id"));
    const char *const wanted[] = {"Old glass", "New glass", "Sister glass", "R2", newer, sister};
    for (size_t i = 0; i < G_N_ELEMENTS(wanted); i++) {
        CHECK_CONTAINS(list, wanted[i]);
        CHECK_CONTAINS(report, wanted[i]);
    }
    CHECK_CONTAINS(list, "11.0");
}

const Test graded_labels_test[] = {
    SUITE(graded_labels),
    TEST(labels_show_grades_and_flags),
    TEST(another_grade_puts_a_label_out_of_date),
    TEST(papers_show_what_a_module_was_relabelled_as),
    {0},
};
