/* Whose fault an error of the database is. Triggers stand in for faults that the rules did not foresee. */
#include "tests/support/plant.h"

#define LG "LC320WUD-SBA1"
#define SCAN "POST /scans {'code':'%s','step':'assembly'}"

/* Runs this PL/pgSQL before each new event. The sequence `tries` counts also the tries that are undone. */
static void on_each_event(const char *statement)
{
    g_autoptr(Db) db = plant_db(plant());
    g_autofree char *sql =
        g_strdup_printf("create table if not exists public.taken (id integer primary key); insert into "
                        "public.taken values (1) on conflict do nothing;"
                        "drop sequence if exists public.tries; create sequence public.tries;"
                        "create or replace function public.fault() returns trigger language plpgsql as $$ "
                        "begin %s return new; end $$;"
                        "create or replace trigger fault before insert on lotmark.event for each row execute "
                        "function public.fault()",
                        statement);
    g_autoptr(GError) error = NULL;
    if (!db_run(db, sql, &error))
        g_error("%s", error->message);
}

static void a_unique_violation_that_stays_is_a_conflict(void)
{
    const char *serial = line_serial(line_issue(LG, 1), 0);
    on_each_event("insert into public.taken values (1);");
    CHECK_REFUSED(409, "already_exists", "POST /lots {'product':'" LG "','quantity':1}");
    CHECK_REFUSED(409, "already_exists", SCAN, serial);
    on_each_event("");
}

static void a_race_is_tried_again(void)
{
    const char *twice = "if nextval('public.tries') <= 2 then insert into public.taken values (1); end if;";
    on_each_event(twice);
    json_t *lot = line_issue(LG, 1);
    on_each_event(twice);
    CHECK_JSON(api_ok(SCAN, line_serial(lot, 0)), "{'result':'pass'}");
    on_each_event("");
}

static void our_own_bad_cast_is_a_fault_and_is_not_remembered(void)
{
    static const char *const casts[] = {"perform new.kind::integer;", "perform new.kind::date;",
                                        "perform 1 / (length(new.kind) * 0);",
                                        "perform (length(new.kind) * 100000)::smallint;"};
    Request request = {
        .method = "POST", .path = "/lots", .body = "{\"product\":\"" LG "\",\"quantity\":1}", .key = "cast"};
    for (size_t i = 0; i < G_N_ELEMENTS(casts); i++) {
        on_each_event(casts[i]);
        g_auto(Reply) failed = api_send(&request);
        CHECK_JSON(failed.json, "{'status':500,'code':'internal_error'}");
    }
    on_each_event("");
    g_auto(Reply) again = api_send(&request);
    CHECK_INT(again.status, 201);
}

static void a_callers_value_beyond_the_databases_range_is_the_callers(void)
{
    const char *serial = line_serial(line_issue(LG, 1), 0);
    CHECK_REFUSED(422, "invalid_request", "GET /products/" LG "?version=99999999999");
    CHECK_REFUSED(422, "invalid_request",
                  "POST /scans {'code':'%s','step':'assembly','at':'2020-05-04T08:00:00+23:00'}", serial);
    CHECK_REFUSED(422, "invalid_request",
                  "POST /lots {'product':'" LG "','quantity':1,'date':'2020-05-04T08:00:00,5Z'}");
}

const Test database_errors_test[] = {
    SUITE(database_errors),
    TEST(a_unique_violation_that_stays_is_a_conflict),
    TEST(a_race_is_tried_again),
    TEST(our_own_bad_cast_is_a_fault_and_is_not_remembered),
    TEST(a_callers_value_beyond_the_databases_range_is_the_callers),
    {0},
};
