/* Packings and scans that share a commit. Which requests meet in one is chance, so most tests here make the
 * batch themselves. */
#include "tests/support/plant.h"

#define LG "LC320WUD-SBA1"
#define PACKING "{'actor':'%s','warnings':[],'packing':{'id':'%s','code':'%s'}}"
#define SCAN "{'actor':'%s','warnings':[],'scan':{'code':'%s','step':'%s'}}"

enum { BENCHES = 16, BOXES = 4, PER_BOX = 3 };

static json_t *ready_lot(int quantity)
{
    json_t *lot = line_issue(LG, quantity);
    line_pass_route(lot);
    return lot;
}

/* Takes over `items`. Gives {place: {status, body}} for those that were answered. The caller owns it. */
static json_t *share_commit(json_t *items)
{
    json_auto_t *args = json_pack("{sb so}", "wait", false, "scans", items);
    g_autofree char *text = json_dumps(args, 0);
    g_autoptr(Db) db = plant_db(plant());
    g_autoptr(GError) error = NULL;
    g_free(db_query(db, "set lock_timeout = '10s'", NULL, NULL));
    g_autofree char *answers =
        db_query(db,
                 "select jsonb_object_agg(place, jsonb_build_object('status', status, 'body', body::jsonb)) "
                 "from scan_batch($1::jsonb)",
                 text, &error);
    g_assert_no_error(error);
    return json_loads(answers, 0, NULL);
}

static void a_module_that_is_registered_after_the_look_up_is_refused(void)
{
    g_autoptr(Db) db = plant_db(plant());
    g_autofree char *code =
        db_query(db,
                 "select (scans_judge(array[scan_new(1, 'admin', jsonb_build_object("
                 "'code', $1::text, 'step', 'assembly'))], true)).results[1].problem->>'code'",
                 line_serial(line_issue(LG, 1), 0), NULL);
    CHECK_TEXT(code, "unknown_code");
}

static void each_packing_keeps_its_actor_and_answer(void)
{
    json_t *lot = ready_lot(2);
    const char *first = line_serial(lot, 0);
    const char *second = line_serial(lot, 1);
    const char *small = line_open("box", LG, 1);
    const char *large = line_open("box", LG, 2);
    const char *spare = line_open("box", LG, 2);
    json_auto_t *answers =
        share_commit(test_json("[" PACKING "," PACKING "," SCAN "," PACKING "," PACKING "]", "ann", large,
                               second, "bob", small, first, "cy", line_serial(line_issue(LG, 1), 0),
                               "assembly", "dee", spare, first, "eve", spare, "UNKNOWN1"));
    CHECK_JSON(answers,
               "{'1':{'status':200,'body':{'id':'%s','contents':['%s'],'count':1,'closed':false}},"
               "'2':{'status':200,'body':{'id':'%s','contents':['%s'],'count':1,'closed':true}},"
               "'3':{'status':201,'body':{'due':'aging'}},"
               "'4':{'status':409,'body':{'code':'already_packed','container':'%s'}},"
               "'5':{'status':404,'body':{'code':'unknown_code'}}}",
               large, second, small, first, small);
    CHECK_JSON(
        api_ok("GET /trace/%s", small),
        "{'events':[{'kind':'opened'},{'kind':'packed','actor':'bob'},{'kind':'closed','actor':'bob'}]}");
    CHECK_JSON(api_ok("GET /trace/%s", large),
               "{'events':[{'kind':'opened'},{'kind':'packed','actor':'ann'}]}");
    CHECK_JSON(api_ok("GET /containers/%s", spare), "{'count':0}");
}

static void a_shared_commit_leaves_out_what_is_locked(void)
{
    json_t *lot = ready_lot(4);
    const char *locked = line_open("box", LG, 2);
    const char *waiting = line_open("box", LG, 2);
    const char *open = line_open("box", LG, 2);
    g_autoptr(Db) other = plant_db(plant());
    g_free(db_query(other, "begin", NULL, NULL));
    g_free(db_query(other, "select container_lock($1)", locked, NULL));
    g_free(db_query(other, "select module_lock($1)", line_serial(lot, 1), NULL));
    json_auto_t *answers = share_commit(test_json(
        "[" PACKING "," PACKING "," PACKING "," PACKING "]", "ann", locked, line_serial(lot, 0), "ann",
        waiting, line_serial(lot, 1), "ann", open, line_serial(lot, 2), "ann", open, line_serial(lot, 3)));
    CHECK_INT(json_object_size(answers), 1);
    CHECK_JSON(answers, "{'3':{'status':200,'body':{'contents':['%s']}}}", line_serial(lot, 2));
    CHECK_JSON(api_ok("GET /modules?lot=%s&place=on_line", test_text_at(lot, "lot")), "{'total':3}");
}

static Reply pack(const char *box, const char *serial, const char *key)
{
    g_autofree char *path = g_strdup_printf("/containers/%s/items", box);
    g_autofree char *body = g_strdup_printf("{\"code\":\"%s\"}", serial);
    return api_send(&(Request){.method = "POST", .path = path, .body = body, .key = key});
}

static void a_refused_packing_stays_refused_for_its_key(void)
{
    json_t *lot = line_issue(LG, 1);
    const char *box = line_open("box", LG, 2);
    g_auto(Reply) early = pack(box, line_serial(lot, 0), "too-early");
    CHECK_JSON(early.json, "{'code':'route_incomplete'}");
    line_pass_route(lot);
    g_auto(Reply) repeat = pack(box, line_serial(lot, 0), "too-early");
    CHECK_TEXT(repeat.body->str, early.body->str);
    g_auto(Reply) elsewhere = pack(line_open("box", LG, 2), line_serial(lot, 0), "too-early");
    CHECK_JSON(elsewhere.json, "{'code':'idempotency_key_reused'}");
    CHECK_JSON(api_ok("GET /containers/%s", box), "{'count':0}");
}

typedef struct {
    json_t *lot;
    const char *boxes[BOXES];
    Reply replies[BENCHES][BOXES];
} Benches;

/* Two benches send each request, with one key, and more modules come than the boxes take. */
static void pack_with_twin(int bench, void *user)
{
    Benches *benches = user;
    int pair = bench / 2;
    for (int turn = 0; turn < BOXES; turn++) {
        g_autofree char *key = g_strdup_printf("pair-%d-%d", pair, turn);
        benches->replies[bench][turn] =
            pack(benches->boxes[(pair + turn) % BOXES],
                 line_serial(benches->lot, (size_t)pair / 2 * BOXES + (size_t)turn), key);
    }
}

static void repeats_that_race_get_one_answer(void)
{
    Benches benches = {.lot = ready_lot(BENCHES)};
    for (size_t i = 0; i < BOXES; i++)
        benches.boxes[i] = line_open("box", LG, PER_BOX);
    run_together(BENCHES, pack_with_twin, &benches);
    json_int_t packed = 0;
    for (size_t bench = 0; bench < BENCHES; bench += 2)
        for (size_t turn = 0; turn < BOXES; turn++) {
            g_auto(Reply) one = benches.replies[bench][turn];
            g_auto(Reply) twin = benches.replies[bench + 1][turn];
            CHECK(one.status == 200 || one.status == 409, "status %d", one.status);
            CHECK_TEXT(twin.body->str, one.body->str);
            packed += one.status == 200;
        }
    json_int_t counted = 0;
    for (size_t i = 0; i < BOXES; i++)
        counted += json_integer_value(test_at(api_ok("GET /containers/%s", benches.boxes[i]), "count"));
    CHECK(packed >= PER_BOX, "a box is filled");
    CHECK_INT(counted, packed);
    CHECK_JSON(api_ok("GET /check"), "{'items':[]}");
}

const Test shared_commit_test[] = {
    SUITE(shared_commit),
    TEST(a_module_that_is_registered_after_the_look_up_is_refused),
    TEST(each_packing_keeps_its_actor_and_answer),
    TEST(a_shared_commit_leaves_out_what_is_locked),
    TEST(a_refused_packing_stays_refused_for_its_key),
    TEST(repeats_that_race_get_one_answer),
    {0},
};
