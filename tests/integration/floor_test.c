/* Badges, the plant's lists, the repair queue and the scan of a label. The pages' share is in floor.test.js.
 */
#include "tests/support/access.h"

#define LG "LC320WUD-SBA1"

static char *hash_half(const char *purpose, const char *digest)
{
    g_autofree char *text = g_strconcat(purpose, " ", digest, NULL);
    char *hash = g_compute_checksum_for_string(G_CHECKSUM_SHA256, text, -1);
    hash[32] = '\0';
    return hash;
}

/* As docs/guides/access.md describes it. */
static char *proof_of(json_t *badge, const char *caller)
{
    g_autofree char *digest =
        g_compute_checksum_for_string(G_CHECKSUM_SHA256, test_text_at(badge, "code"), -1);
    g_autofree char *purpose = g_strconcat("proof ", caller, NULL);
    g_autofree char *mark = hash_half("mark", digest);
    g_autofree char *proof = hash_half(purpose, digest);
    return g_strconcat(mark, proof, NULL);
}

static json_t *new_badge(const char *user, const char *role)
{
    access_token(user, role);
    return api_ok("POST /badges {'user':'%s'}", user);
}

static char *header_of(const char *user)
{
    return g_strconcat("Authorization: Bearer ", access_token(user, "operator"), NULL);
}

/* Gives the name under which the scan is recorded. */
static const char *scan_with(const char *caller, const char *proof)
{
    g_autofree char *header = header_of(caller);
    const char *serial = line_serial(line_issue(LG, 1), 0);
    g_auto(Reply) reply =
        access_call(header, "POST /scans {'code':'%s','step':'assembly','badge':'%s'}", serial, proof);
    CHECK_INT(reply.status, 201);
    const char *actor = test_text_at(api_ok("GET /trace/%s", serial), "events.1.actor");
    CHECK_INT(json_array_size(test_at(reply.json, "warnings")), g_strcmp0(actor, caller) == 0);
    return actor;
}

static void a_proof_serves_one_caller_and_only_while_its_badge_works(void)
{
    json_t *badge = new_badge("kim", "operator");
    g_autofree char *proof = proof_of(badge, "kiosk-1");
    CHECK_TEXT(scan_with("kiosk-1", proof), "kim");
    CHECK_TEXT(scan_with("kiosk-2", proof), "kiosk-2");
    api_ok("PATCH /users/kim {'disabled':true}");
    CHECK_TEXT(scan_with("kiosk-1", proof), "kiosk-1");
    api_ok("PATCH /users/kim {'disabled':false}");
    CHECK_TEXT(scan_with("kiosk-1", proof), "kim");
    api_ok("DELETE /badges/%d", (int)json_integer_value(test_at(badge, "id")));
    CHECK_TEXT(scan_with("kiosk-1", proof), "kiosk-1");
    json_t *noted = test_at(api_ok("GET /audit?kind=badge_refused"), "items");
    CHECK_INT(json_array_size(noted), 1);
    CHECK_JSON(json_array_get(noted, 0), "{'actor':'kiosk-1','data':{'user':'kim'}}");
    CHECK_REFUSED(404, "unknown_badge", "POST /badge-sheet {'codes':['%s']}", test_text_at(badge, "code"));
}

static void an_admins_badge_opens_nothing(void)
{
    json_t *badge = new_badge("chief", "admin");
    g_autofree char *proof = proof_of(badge, "kiosk-1");
    g_autofree char *kiosk = header_of("kiosk-1");
    const char *serial = line_serial(line_issue(LG, 1), 0);
    json_t *scan = api_ok("POST /scans {'code':'%s','step':'assembly'}", serial);
    g_auto(Reply) withdrawal = access_call(kiosk, "POST /corrections {'event':%d,'reason':'x','badge':'%s'}",
                                           (int)json_integer_value(test_at(scan, "event")), proof);
    CHECK_INT(withdrawal.status, 403);
    g_auto(Reply) scrap =
        access_call(kiosk, "POST /scraps {'code':'%s','reason':'x','badge':'%s'}", serial, proof);
    CHECK_INT(scrap.status, 403);
    g_auto(Reply) as_token = api_send(&(Request){.path = "/session", .token = test_text_at(badge, "code")});
    CHECK_INT(as_token.status, 401);
}

static void the_command_prints_each_badge_that_it_makes_and_replaces_no_file(void)
{
    access_token("lee", "operator");
    access_token("guest", "viewer");
    g_auto(TestRun) run =
        test_run(NULL,
                 "cd %s; lotmark badge create guest lee nobody -o b.pdf; echo status $?;"
                 "lotmark badge create lee -o b.pdf; lotmark badge create nobody -o none.pdf; ls;"
                 "pdftoppm -r 200 -singlefile -gray b.pdf | zbarimg -q --nodbus -",
                 test_folder());
    CHECK_CONTAINS(run.err, "guest has the role viewer");
    CHECK_CONTAINS(run.err, "no user \"nobody\"");
    CHECK_CONTAINS(run.err, "File exists");
    CHECK_CONTAINS(run.out, "status 1");
    CHECK_CONTAINS(run.out, "CODE-128:%LM%B");
    CHECK(!strstr(run.out, "none.pdf"), "a refusal left a file");
    CHECK_INT(json_array_size(test_at(api_ok("GET /badges?user=lee"), "items")), 1);
}

static void a_list_keeps_its_order_and_is_printed_for_its_desk(void)
{
    g_auto(TestRun) run = test_run(NULL,
                                   "set -e; lotmark list put defects SCRATCH 'MURA=얼룩 a=b' {DOT}=%s;"
                                   "lotmark list put reasons 'End of lot' >/dev/null; lotmark list show >&2;"
                                   "lotmark command-sheet --desk bench -o - | pdftotext - -;"
                                   "lotmark command-sheet -o - | wc -c",
                                   "$(printf 'W%.0s' {1..100})");
    CHECK(run.status == 0, "%s", run.err);
    CHECK_CONTAINS(run.err, "얼룩 a=b");
    CHECK_CONTAINS(run.out, "End of lot");
    CHECK(!strstr(run.out, "Fail the next module"), "the bench's sheet has the station's commands");
    CHECK_JSON(api_ok("GET /lists"),
               "{'defects':[{'code':'SCRATCH','name':null},{'code':'MURA'},{'code':'{DOT}'}]}");
    CHECK_REFUSED(422, "invalid_request", "PUT /lists/defects {'items':[{'code':'Mura'},{'code':'MURA'}]}");
    CHECK_INT(json_array_size(test_at(api_ok("GET /audit?kind=list_saved"), "items")), 2);
}

static void the_repair_queue_has_the_longest_wait_first(void)
{
    json_t *lot = line_issue(LG, 4);
    for (size_t i = 4; i-- > 0;)
        api_ok("POST /scans {'code':'%s','step':'assembly','defect':'D%zu'}", line_serial(lot, i), i);
    api_ok("POST /scraps {'code':'%s','reason':'x'}", line_serial(lot, 1));
    api_ok("POST /repairs {'code':'%s','action':'x'}", line_serial(lot, 2));
    api_ok("POST /repairs {'code':'%s','action':'x'}", line_serial(lot, 3));
    api_ok("POST /failures {'code':'%s','defect':'again'}", line_serial(lot, 3));
    CHECK_JSON(api_ok("GET /repair-queue"),
               "{'count':2,'items':[{'defect':'D0','failed_step':'assembly','repair_count':0},"
               "{'defect':'again','failed_step':null,'repair_count':1}]}");
    CHECK_JSON(api_ok("GET /repair-queue?limit=1"), "{'count':2,'items':[{'defect':'D0'}]}");
}

static void a_product_can_require_the_scan_of_each_label(void)
{
    api_ok("PUT /products/proved {'serials':[{'scheme':'cpt-house'}],'packing':{'require_label_scan':true}}");
    json_t *lot = line_issue("proved", 2);
    const char *box = line_box(lot, 0, 1);
    const char *other = line_box(lot, 1, 1);
    const char *pallet = line_open("pallet", "proved", 1);
    CHECK_REFUSED(409, "label_not_scanned", "POST /containers/%s/items {'code':'%s'}", pallet, box);
    CHECK_REFUSED(409, "other_label", "POST /containers/%s/label-scan {}", box);
    CHECK_REFUSED(409, "other_label", "POST /containers/%s/label-scan {}", other);
    CHECK_REFUSED(409, "wrong_label", "POST /containers/%s/label-scan {'item':'%s'}", box,
                  line_serial(lot, 1));
    CHECK_REFUSED(409, "container_open", "POST /containers/%s/label-scan {}", pallet);
    g_auto(TestRun) run = test_run(NULL, "lotmark label-scan %s --item %s", box, line_serial(lot, 0));
    CHECK(run.status == 0, "%s", run.err);

    api_ok("POST /containers/%s/unpack {'all':true}", box);
    api_ok("POST /containers/%s/items {'code':'%s','station':'pack-1'}", box, line_serial(lot, 0));
    CHECK_TEXT(test_text_at(api_ok("GET /stations/PACK1/labels"), "unscanned.0.id"), box);
    CHECK_REFUSED(409, "label_not_scanned", "POST /shipments {'customer':'A','containers':['%s']}", box);
    api_ok("POST /containers/%s/label-scan {'item':'%s'}", box, line_serial(lot, 0));
    api_ok("POST /containers/%s/items {'code':'%s'}", pallet, box);
    CHECK_REFUSED(409, "label_not_scanned", "POST /shipments {'customer':'A','containers':['%s']}", pallet);
    api_ok("POST /containers/%s/label-scan {}", pallet);
    api_ok("POST /shipments {'customer':'A','containers':['%s']}", pallet);
}

static void a_scanned_label_counts_as_verified(void)
{
    api_ok("PUT /printers/bench {'uri':'folder:bench','language':'zpl','dpi':203}");
    api_ok("PUT /stations/bench {'printer':'bench'}");
    api_ok("PUT /products/plain {'serials':[{'scheme':'cpt-house'}]}");
    json_t *box =
        api_ok("POST /containers {'kind':'box','product':'plain','capacity':1,'station':'bench','code':'%s'}",
               line_serial(line_issue("plain", 1), 0));
    g_auto(TestRun) run =
        test_run(NULL,
                 "await() { for _ in {1..300}; do lotmark trace $1 --json | jq -e \"$2\" && return; sleep "
                 ".1; done; false; };"
                 "box=%s; await $box '.labels[0].sent_at' && lotmark label-scan $box --station bench &&"
                 "await $box '.labels[0].state == \"verified\"'",
                 test_text_at(box, "id"));
    CHECK(run.status == 0, "%s", run.err);
}

const Test floor_test[] = {
    SUITE(floor),
    TEST(a_proof_serves_one_caller_and_only_while_its_badge_works),
    TEST(an_admins_badge_opens_nothing),
    TEST(the_command_prints_each_badge_that_it_makes_and_replaces_no_file),
    TEST(a_list_keeps_its_order_and_is_printed_for_its_desk),
    TEST(the_repair_queue_has_the_longest_wait_first),
    TEST(a_product_can_require_the_scan_of_each_label),
    TEST(a_scanned_label_counts_as_verified),
    {0},
};
