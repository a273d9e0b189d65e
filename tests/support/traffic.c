#include "tests/support/traffic.h"

enum { CLIENTS = 16, PER_BOX = 3, PER_PALLET = 2, RETRY_US = 20000, PATIENCE_S = 120 };

static const char *const STEPS[] = {"assembly", "aging"};

struct Traffic {
    GThread *clients[CLIENTS];
    GMutex mutex; /* guards the rest */
    GCond changed;
    char *urls[2];
    char *token;
    unsigned sent;
    int acknowledged, retries;
    bool finishing;
    GPtrArray *modules; /* "SERIAL LOT BOX PALLET", from the answers */
};

static Reply send_once(Traffic *traffic, const char *path, const char *body, const char *key)
{
    g_mutex_lock(&traffic->mutex);
    while (!traffic->urls[0])
        g_cond_wait(&traffic->changed, &traffic->mutex);
    g_autofree char *url = g_strdup(traffic->urls[traffic->urls[1] ? traffic->sent++ % 2 : 0]);
    g_mutex_unlock(&traffic->mutex);
    return api_send(&(Request){.plant = &(Plant){.url = url, .token = traffic->token},
                               .method = "POST",
                               .path = path,
                               .body = body,
                               .key = key});
}

/* A refusal aborts: no write here breaks a rule, unless an earlier one was lost or doubled. */
G_GNUC_PRINTF(3, 4) static json_t *post(Traffic *traffic, const char *path, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *body = g_strdelimit(g_strdup_vprintf(format, values), "'", '"');
    va_end(values);
    g_autofree char *key = g_uuid_string_random();
    gint64 deadline = g_get_monotonic_time() + PATIENCE_S * G_TIME_SPAN_SECOND;
    for (;; g_usleep(RETRY_US)) {
        g_auto(Reply) reply = send_once(traffic, path, body, key);
        bool done = reply.status == 200 || reply.status == 201;
        if (!done && ((reply.status && reply.status != 503) || g_get_monotonic_time() > deadline))
            g_error("POST %s %s: %d %s", path, body, reply.status, reply.body->str);
        g_mutex_lock(&traffic->mutex);
        ++*(done ? &traffic->acknowledged : &traffic->retries);
        g_cond_broadcast(&traffic->changed);
        g_mutex_unlock(&traffic->mutex);
        if (done)
            return json_incref(reply.json);
    }
}

static char *open_container(Traffic *traffic, const char *kind)
{
    json_auto_t *container = post(traffic, "/containers", "{'kind':'%s','product':'LOAD'}", kind);
    return g_strdup(test_text_at(container, "id"));
}

static void pack(Traffic *traffic, const char *container, const char *code)
{
    g_autofree char *path = g_strdup_printf("/containers/%s/items", container);
    json_decref(post(traffic, path, "{'code':'%s'}", code));
}

static void make_box(Traffic *traffic, const char *pallet)
{
    json_auto_t *lot = post(traffic, "/lots", "{'product':'LOAD','quantity':%d}", PER_BOX);
    g_autofree char *box = open_container(traffic, "box");
    for (size_t i = 0; i < PER_BOX; i++) {
        const char *serial = line_serial(lot, i);
        for (size_t step = 0; step < G_N_ELEMENTS(STEPS); step++)
            json_decref(post(traffic, "/scans", "{'code':'%s','step':'%s'}", serial, STEPS[step]));
        pack(traffic, box, serial);
        g_mutex_lock(&traffic->mutex);
        g_ptr_array_add(traffic->modules,
                        g_strjoin(" ", serial, test_text_at(lot, "lot"), box, pallet, NULL));
        g_mutex_unlock(&traffic->mutex);
    }
    pack(traffic, pallet, box);
}

static void *run_client(void *data)
{
    Traffic *traffic = data;
    for (bool finishing = false; !finishing;) {
        g_autofree char *pallet = open_container(traffic, "pallet");
        for (int box = 0; box < PER_PALLET; box++)
            make_box(traffic, pallet);
        g_mutex_lock(&traffic->mutex);
        finishing = traffic->finishing;
        g_mutex_unlock(&traffic->mutex);
    }
    return NULL;
}

Traffic *traffic_start(const Plant *server, const Plant *other)
{
    g_autofree char *product =
        g_strdup_printf("{'serials':[{'scheme':'lg-lot-mark','fields':{'size':'150'}}],'route':['%s','%s'],"
                        "'packing':{'modules_per_box':%d,'boxes_per_pallet':%d}}",
                        STEPS[0], STEPS[1], PER_BOX, PER_PALLET);
    g_auto(Reply) stored = api_send(&(Request){
        .plant = server, .method = "PUT", .path = "/products/LOAD", .body = g_strdelimit(product, "'", '"')});
    g_assert_cmpint(stored.status / 100, ==, 2);

    Traffic *traffic = g_new0(Traffic, 1);
    traffic->urls[0] = g_strdup(server->url);
    traffic->urls[1] = other ? g_strdup(other->url) : NULL;
    traffic->token = g_strdup(server->token);
    traffic->modules = g_ptr_array_new_with_free_func(g_free);
    for (int i = 0; i < CLIENTS; i++)
        traffic->clients[i] = g_thread_new("client", run_client, traffic);
    return traffic;
}

void traffic_aim(Traffic *traffic, const Plant *server)
{
    g_mutex_lock(&traffic->mutex);
    g_free(traffic->urls[0]);
    traffic->urls[0] = server ? g_strdup(server->url) : NULL;
    g_cond_broadcast(&traffic->changed);
    g_mutex_unlock(&traffic->mutex);
}

void traffic_await(Traffic *traffic, int writes)
{
    gint64 deadline = g_get_monotonic_time() + PATIENCE_S * G_TIME_SPAN_SECOND;
    g_mutex_lock(&traffic->mutex);
    for (int goal = traffic->acknowledged + writes; traffic->acknowledged < goal;)
        if (!g_cond_wait_until(&traffic->changed, &traffic->mutex, deadline))
            g_error("the service did not return");
    g_mutex_unlock(&traffic->mutex);
}

int traffic_retries(Traffic *traffic)
{
    g_mutex_lock(&traffic->mutex);
    int retries = traffic->retries;
    g_mutex_unlock(&traffic->mutex);
    return retries;
}

static int compare_lines(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

/* A serial that was answered twice makes one line too many, and a lost or doubled lot one too few or more. */
static void check_modules(Db *db, GPtrArray *answered)
{
    g_autofree char *text = db_query(
        db,
        "select string_agg(concat_ws(' ', m.serials[1], l.code, b.code, p.code), ',' order by m.serials[1]) "
        "from module m join lot l on l.id = m.lot_id left join container b on b.id = m.box_id "
        "left join container p on p.id = b.pallet_id where l.product = 'LOAD'",
        NULL, NULL);
    g_auto(GStrv) stored = g_strsplit(text ? text : "", ",", -1);
    g_ptr_array_sort(answered, compare_lines);
    bool same = CHECK_INT(g_strv_length(stored), answered->len);
    for (guint i = 0; same && i < answered->len; i++)
        same = CHECK_TEXT(stored[i], answered->pdata[i]);
}

static void check_count(Db *db, const char *sql, gint64 wanted)
{
    g_autofree char *found = db_query(db, sql, NULL, NULL);
    CHECK(found && g_ascii_strtoll(found, NULL, 10) == wanted, "%s: %s, not %lld", sql, found,
          (long long)wanted);
}

void traffic_finish(Traffic *traffic, const char *conninfo)
{
    g_mutex_lock(&traffic->mutex);
    traffic->finishing = true;
    g_mutex_unlock(&traffic->mutex);
    for (int i = 0; i < CLIENTS; i++)
        g_thread_join(traffic->clients[i]);

    g_autoptr(GError) error = NULL;
    g_autoptr(Db) db = db_connect(conninfo, PATIENCE_S, &error);
    g_assert_no_error(error);
    check_modules(db, traffic->modules);
    gint64 modules = traffic->modules->len;
    gint64 boxes = modules / PER_BOX;
    check_count(db, "select count(*) from container where product = 'LOAD'", boxes + boxes / PER_PALLET);
    check_count(db, "select count(*) from container where product = 'LOAD' and not closed", 0);
    check_count(db, "select count(*) from event where kind = 'issued' and data->>'product' = 'LOAD'", boxes);
    check_count(db, "select count(*) from event where data ? 'step'", modules * (gint64)G_N_ELEMENTS(STEPS));
    check_count(db, "select count(*) from event where kind = 'packed'", modules + boxes);
    g_auto(TestRun) check =
        test_run(NULL, "LOTMARK_URL=%s LOTMARK_TOKEN=%s lotmark check", traffic->urls[0], traffic->token);
    CHECK(check.status == 0, "%s%s", check.out, check.err);
    printf("%d writes acknowledged, %d sent again ... ", traffic->acknowledged, traffic->retries);

    g_ptr_array_unref(traffic->modules);
    g_free(traffic->urls[0]);
    g_free(traffic->urls[1]);
    g_free(traffic->token);
    g_free(traffic);
}
