/* The short cuts of holds and filters: blocks of scans, ranges of codes and packed links. */
#include "tests/support/postgres.h"
#include "tests/support/upload.h"

#define LG "LC320WUD-SBA1"
#define SCAN "POST /scans {'code':'%s','step':'assembly','station':'%s','at':'2020-03-%02dT10:00:00Z'%s}"
#define CHECK_RECALL(count, query) CHECK_JSON(api_ok("GET /recall?%s", query), "{'module_count':%d}", (count))

static void sql(const char *text)
{
    g_autofree char *conninfo = plant_conninfo(plant());
    g_free(postgres_value(conninfo, text));
}

/* As the worker does when there are enough of them. */
static void sum_up_events(void)
{
    sql("with added as (insert into scan_block select * from scan_blocks_between(scan_blocks_reach(), "
        "(select max(id) from event))) select 1");
}

static void check_history_filters(void)
{
    CHECK_RECALL(4, "station=Bay+7");
    CHECK_RECALL(2, "station=bay7&scanned_from=2020-03-02&scanned_until=2020-03-04");
    CHECK_RECALL(3,
                 "step=assembly&operator=admin&scanned_from=2020-03-05T10:00:00Z&scanned_until=2020-04-01");
    CHECK_RECALL(2, "defect=MURA");
    CHECK_RECALL(1, "defect=mura&station=bay-7");
    CHECK_CONTAINS(test_text_at(api_ok("GET /recall?station=bay-77"), "warnings.0"), "\"bay-7\"");
    CHECK_CONTAINS(test_text_at(api_ok("GET /recall?defect=murra"), "warnings.0"), "\"mura\"");
}

static void blocks_and_new_events_give_the_same_modules(void)
{
    json_t *lot = line_issue_on(LG, 7, "2020-02-01");
    json_t *scans[7];
    for (int i = 0; i < 7; i++) {
        scans[i] = api_ok(SCAN, line_serial(lot, (size_t)i), i < 5 ? "bay-7" : "bay-8", i + 1,
                          i == 0 || i == 6 ? ",'result':'fail','defect':'mura'" : "");
        if (i == 3)
            sum_up_events();
    }
    api_ok("POST /corrections {'event':%d,'reason':'x'}",
           (int)json_integer_value(test_at(scans[2], "event")));
    check_history_filters();
    sum_up_events();
    check_history_filters();

    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
    sql("with lost as (update scan_block set modules = modules[2:] where station = 'bay-8') select 1");
    CHECK_JSON(api_ok("GET /check"), "{'ok':false,'items':[{'kind':'filter'}]}");
    sql("with forgotten as (delete from scan_block) select 1");
}

static void a_hold_is_in_the_history_of_its_modules_and_not_of_their_neighbours(void)
{
    json_t *lot = line_issue(LG, 40);
    const char *hold = test_text_at(
        api_ok("POST /holds {'match':{'serial':['%s','%s','%s','%s']},'reason':'x'}", line_serial(lot, 0),
               line_serial(lot, 14), line_serial(lot, 15), line_serial(lot, 33)),
        "id");
    api_ok("POST /holds/%s/release {'reason':'x'}", hold);
    CHECK_JSON(api_ok("GET /recall?hold=%s", hold), "{'module_count':4}");
    for (size_t i = 0; i < 40; i++) {
        json_t *events = test_at(api_ok("GET /trace/%s", line_serial(lot, i)), "events");
        if (i == 0 || i == 14 || i == 15 || i == 33)
            CHECK_JSON(events, "[{'kind':'issued'},{'kind':'held'},{'kind':'hold_released'}]");
        else
            CHECK(json_array_size(events) == 1, "the history of module %zu", i);
    }
}

static void a_sequence_is_found_in_every_scheme(void)
{
    line_issue_on("M220Z1-L01", 12, "2021-05-01");
    line_issue_on("M220Z1-L01", 12, "2021-05-02");
    line_issue_on(LG, 12, "2021-05-01");
    CHECK_RECALL(9, "from=2021-05-01&to=2021-05-02&field.sequence=9-11");
    CHECK_RECALL(3, "from=2021-05-01&to=2021-05-02&field.sequence=12-9999999");
    CHECK_RECALL(0, "from=2021-05-01&to=2021-05-02&field.sequence=1000001");

    api_ok(
        "PUT /schemes/early {'fields':[{'kind':'constant','text':'77'},{'kind':'check','algorithm':'luhn'},"
        "{'kind':'sequence','width':4}]}");
    api_ok("PUT /products/EARLY {'serials':[{'scheme':'early'}],'route':['assembly']}");
    line_issue("EARLY", 12);
    CHECK_RECALL(9, "product=EARLY&field.sequence=3-11");
}

static void a_panel_with_an_early_check_character_is_linked_to_its_set(void)
{
    api_ok("POST /scans {'code':'%s','step':'assembly','components':[{'part':'panel','serial':'7750501'}]}",
           line_serial(line_issue(LG, 1), 0));
    upload("kind=serials&product=EARLY", "7770500\n7750501\n");
    CHECK_RECALL(1, "product=EARLY&place=fitted");
}

const Test filter_blocks_test[] = {
    SUITE(filter_blocks),
    TEST(blocks_and_new_events_give_the_same_modules),
    TEST(a_hold_is_in_the_history_of_its_modules_and_not_of_their_neighbours),
    TEST(a_sequence_is_found_in_every_scheme),
    TEST(a_panel_with_an_early_check_character_is_linked_to_its_set),
    {0},
};
