#include "tests/support/plant.h"

#define CPT "CLAA320WA01"

static const char *present_end(void)
{
    return test_text_at(api_ok("GET /events?after=now"), "next");
}

static Db *begin_event(const char *kind)
{
    Db *db = plant_db(plant());
    db_run(db, "begin", NULL);
    g_free(db_query(db, "select event_append($1, 'Slow')", kind, NULL));
    return db;
}

static void an_event_that_commits_late_is_not_skipped(void)
{
    const char *start = present_end();
    json_t *before = line_issue(CPT, 2);
    g_autoptr(Db) slow = begin_event("slow");
    line_issue(CPT, 1);

    json_t *page = api_ok("GET /events?after=%s", start);
    CHECK_JSON(page, "{'items':[{'kind':'issued','lots':['%s'],'serials':['%s','%s']}]}",
               test_text_at(before, "lot"), line_serial(before, 0), line_serial(before, 1));
    CHECK_JSON(api_ok("GET /events?after=%s", test_text_at(page, "next")), "{'items':[],'more':false}");
    db_run(slow, "commit", NULL);
    CHECK_JSON(api_ok("GET /events?after=%s", test_text_at(page, "next")),
               "{'items':[{'kind':'slow'},{'kind':'issued'}]}");
}

static void a_rollback_does_not_stall_it(void)
{
    const char *start = present_end();
    g_autoptr(Db) failing = begin_event("never");
    line_issue(CPT, 1);
    db_run(failing, "rollback", NULL);
    CHECK_JSON(api_ok("GET /events?after=%s", start), "{'items':[{'kind':'issued'}]}");
}

enum { WRITERS = 6, WRITES_EACH = 60 };

typedef struct {
    const char *cursor;
    GArray *read;
    int writing;
} Stream;

static void write_events(int writer, Stream *stream)
{
    g_autoptr(GRand) random = g_rand_new_with_seed((guint32)writer);
    g_autoptr(Db) db = plant_db(plant());
    for (int i = 0; i < WRITES_EACH; i++) {
        db_run(db, "begin; select event_append('mixed', 'Mixed')", NULL);
        g_usleep((gulong)g_rand_int_range(random, 0, 8000));
        db_run(db, i % 5 ? "commit" : "rollback", NULL);
    }
    g_atomic_int_dec_and_test(&stream->writing);
}

static void write_or_read(int index, void *user)
{
    Stream *stream = user;
    if (index < WRITERS) {
        write_events(index, stream);
        return;
    }
    for (bool last = false, more = true; !last || more;) {
        last = g_atomic_int_get(&stream->writing) == 0;
        json_t *page = api_ok("GET /events?limit=7&after=%s", stream->cursor);
        for (size_t i = 0; i < json_array_size(json_object_get(page, "items")); i++) {
            json_int_t id =
                json_integer_value(json_object_get(json_array_get(json_object_get(page, "items"), i), "id"));
            g_array_append_val(stream->read, id);
        }
        stream->cursor = test_text_at(page, "next");
        more = json_is_true(json_object_get(page, "more"));
    }
}

static void a_reader_beside_many_writers_gets_each_event_once(void)
{
    g_autoptr(GArray) read = g_array_new(FALSE, FALSE, sizeof(json_int_t));
    run_together(WRITERS + 1, write_or_read,
                 &(Stream){.cursor = present_end(), .read = read, .writing = WRITERS});
    CHECK_INT(read->len, WRITERS * WRITES_EACH * 4 / 5);
    for (guint i = 1; i < read->len; i++)
        CHECK(g_array_index(read, json_int_t, i - 1) < g_array_index(read, json_int_t, i),
              "out of order at %u", i);
}

static void filters_move_the_cursor_and_hide_the_set_up(void)
{
    const char *start = present_end();
    api_ok("PUT /stations/s1 {}");
    api_ok("POST /scans {'code':'%s','step':'assembly'}", line_serial(line_issue(CPT, 1001), 0));
    CHECK_JSON(api_ok("GET /events?after=%s", start),
               "{'items':[{'kind':'issued','serials':null},{'kind':'step'}]}");
    CHECK_JSON(api_ok("GET /events?after=%s&kinds=shipped,packed", start), "{'items':[],'next':'%s'}",
               present_end());
    CHECK_REFUSED(409, "cursor_ahead", "GET /events?after=999999999");
}

const Test feed_test[] = {
    SUITE(feed),
    TEST(an_event_that_commits_late_is_not_skipped),
    TEST(a_rollback_does_not_stall_it),
    TEST(a_reader_beside_many_writers_gets_each_event_once),
    TEST(filters_move_the_cursor_and_hide_the_set_up),
    {0},
};
