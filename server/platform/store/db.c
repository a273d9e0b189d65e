#include "server/platform/store/db.h"

#include <errno.h>
#include <libpq-fe.h>
#include <poll.h>

/* PostgreSQL's own time-out should speak first; ours is for a server that has fallen silent. */
#define SILENCE_MARGIN_S 3
#define FIRST_WATCH_MS 100
#define WATCH_MS 500
#define COPY_CHUNK ((size_t)256 * 1024)

struct Db {
    PGconn *link;
    char *conninfo;
    GHashTable *prepared; /* the names of functions */
    int timeout_s;
    bool lost, retired;
    bool unreplicated; /* the statement under way has committed, but on the primary alone */
    DbWatchFunc objects;
    void *watcher;
    GError *objection; /* for which the statement under way has been cancelled */
};

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PGresult, PQclear)

static void set_unavailable(GError **error, const char *cause)
{
    g_autofree char *line = g_strndup(cause, strcspn(cause, "\n"));
    problem_set(error, 503, "database_unavailable", "The database is not available: %s", line);
}

static bool give_up(Db *db, const char *cause, GError **error)
{
    db->lost = true;
    set_unavailable(error, cause ? cause : PQerrorMessage(db->link));
    return false;
}

static bool is_word_part(char character)
{
    return g_ascii_isalnum(character) || character == ' ';
}

/* Whether the message quotes, in any language's quotation marks, a number or a time from `args`. */
static bool quotes_argument(const char *message, json_t *args)
{
    const char *name;
    size_t index;
    json_t *member;
    json_object_foreach(args, name, member)
        if (quotes_argument(message, member))
            return true;
    json_array_foreach(args, index, member)
        if (quotes_argument(message, member))
            return true;
    g_autofree char *number = json_is_number(args) ? json_dumps(args, JSON_STYLE) : NULL;
    const char *text = number ? number : json_string_value(args);
    const char *at = text && g_ascii_isdigit(text[*text == '-']) ? strstr(message, text) : NULL;
    return at && at > message && !is_word_part(at[-1]) && !is_word_part(at[strlen(text)]);
}

/* The contract has checked the type of each value. What is left to the caller's account is a character that
 * the database cannot store, or a number or time of the caller's that is beyond its range. Any other failed
 * cast is ours. */
static bool is_callers_value(const char *state, const char *message, json_t *args)
{
    static const char *const characters[] = {"22021", "22P05", NULL};
    static const char *const ranges[] = {"22003", "22007", "22008", "22009", NULL};
    return g_strv_contains(characters, state) ||
           (g_strv_contains(ranges, state) && quotes_argument(message, args));
}

static void set_from_result(Db *db, const PGresult *result, json_t *args, GError **error)
{
    const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    if (!state || g_str_has_prefix(state, "08") || g_str_has_prefix(state, "57P") ||
        g_str_equal(state, "25006") /* a primary that has become a standby */) {
        give_up(db, message, error);
    } else if (g_str_equal(state, "LM000")) {
        json_auto_t *document = json_loads(PQresultErrorField(result, PG_DIAG_MESSAGE_DETAIL), 0, NULL);
        problem_set_json(error, document);
    } else if (g_str_has_prefix(state, "53") || g_str_has_prefix(state, "58")) {
        set_unavailable(error, message);
    } else if (g_str_equal(state, "57014") && db->objection) {
        g_propagate_error(error, g_steal_pointer(&db->objection));
    } else if (g_str_equal(state, "57014")) {
        problem_set(error, 503, "query_timeout", "The database took more than %d seconds.", db->timeout_s);
    } else if (g_str_has_prefix(state, "40") || g_str_equal(state, "23505")) {
        problem_set(error, 503, "write_conflict", "Another write came between (%s). Try again.", message);
        if (g_str_equal(state, "23505"))
            problem_add(error, "constraint",
                        json_string(PQresultErrorField(result, PG_DIAG_CONSTRAINT_NAME)));
    } else if (is_callers_value(state, message, args)) {
        problem_set(error, 422, "invalid_request", "A value cannot be used: %s.", message);
    } else {
        problem_set(error, 500, "internal_error", "SQLSTATE %s: %s", state, PQresultErrorMessage(result));
    }
}

bool db_error_is_race(const GError *error)
{
    return g_str_equal(problem_code(error), "write_conflict");
}

bool db_error_gave_way(const GError *error)
{
    return g_str_equal(problem_code(error), "import_running");
}

void db_error_after_retries(GError **error)
{
    json_auto_t *problem = *error && db_error_is_race(*error) ? problem_json(*error) : NULL;
    const char *constraint = json_string_value(json_object_get(problem, "constraint"));
    if (!constraint)
        return;
    g_clear_error(error);
    problem_set(error, 409, "already_exists",
                "This would repeat something that is on record and must be unique (%s). Nothing was changed.",
                constraint);
}

/* When the wait for the standby is cancelled, the commit succeeds with a warning. That warning has no
 * SQLSTATE of its own, and its text may be in any language. */
static void take_notice(void *db, const PGresult *notice)
{
    if (g_strcmp0(PQresultErrorField(notice, PG_DIAG_SOURCE_FUNCTION), "SyncRepWaitForLSN") == 0)
        ((Db *)db)->unreplicated = true;
}

static bool is_replicated(Db *db, GError **error)
{
    return !db->unreplicated || give_up(db, "the standby has not confirmed the write", error);
}

Db *db_connect(const char *conninfo, int timeout_s, GError **error)
{
    /* What stands before dbname is a default that the URL may change; what follows it is fixed. */
    const char *settings[][2] = {
        {"connect_timeout", "3"},      {"target_session_attrs", "read-write"},
        {"keepalives_idle", "5"},      {"keepalives_interval", "2"},
        {"tcp_user_timeout", "10000"}, {"fallback_application_name", "lotmark"},
        {"dbname", conninfo},          {"client_encoding", "UTF8"},
    };
    const char *keys[G_N_ELEMENTS(settings) + 1] = {0};
    const char *values[G_N_ELEMENTS(settings) + 1] = {0};
    for (size_t i = 0; i < G_N_ELEMENTS(settings); i++) {
        keys[i] = settings[i][0];
        values[i] = settings[i][1];
    }
    /* libpq's message about a malformed URL quotes it, password and all. */
    PQconninfoOption *parsed = PQconninfoParse(conninfo, NULL);
    PQconninfoFree(parsed);
    if (!parsed) {
        problem_set(error, 422, "invalid_database_url",
                    "The database URL is not of the form postgresql://USER:PASSWORD@HOST:PORT/NAME.");
        return NULL;
    }

    g_autoptr(Db) db = g_new0(Db, 1);
    db->prepared = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    db->conninfo = g_strdup(conninfo);
    db->timeout_s = timeout_s;
    db->link = PQconnectdbParams(keys, values, 1);
    if (PQstatus(db->link) != CONNECTION_OK || PQsetnonblocking(db->link, 1) != 0) {
        give_up(db, NULL, error);
        return NULL;
    }
    PQsetNoticeReceiver(db->link, take_notice, db);
    /* schemas/sql/upgrade_begin.sql explains the lock. */
    return db_run(db,
                  "set search_path = lotmark_fn, lotmark; set client_min_messages = warning; "
                  "select pg_advisory_lock_shared(9101, 3)",
                  error)
               ? g_steal_pointer(&db)
               : NULL;
}

/* Such a pooler either gives two clients in turn the same process, or one client different ones. */
bool db_check_session(Db *db, GError **error)
{
    g_autoptr(Db) other = db_connect(db->conninfo, db->timeout_s, error);
    if (!other)
        return false;
    Db *const turns[] = {db, other, db, db};
    g_autofree char *first = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(turns); i++) {
        g_autofree char *process = db_query(turns[i], "select pg_backend_pid()", NULL, error);
        if (!process)
            return false;
        if (!first) {
            first = g_steal_pointer(&process);
        } else if (g_str_equal(process, first) != (turns[i] == db)) {
            problem_set(error, 409, "session_not_kept",
                        "The database is behind a pooler that does not keep sessions. Connect to PostgreSQL "
                        "directly, or set PgBouncer's pool_mode to session.");
            return false;
        }
    }
    return true;
}

void db_free(Db *db)
{
    if (!db)
        return;
    PQfinish(db->link);
    g_clear_error(&db->objection);
    g_hash_table_unref(db->prepared);
    g_free(db->conninfo);
    g_free(db);
}

bool db_is_usable(Db *db)
{
    /* A server says nothing to an idle client but farewell. */
    struct pollfd socket = {.fd = PQsocket(db->link), .events = POLLIN};
    /* A cancellation that came too late for its statement could hit the next one. */
    return !db->lost && !db->retired && !db->objection && PQstatus(db->link) == CONNECTION_OK &&
           poll(&socket, 1, 0) == 0;
}

bool db_in_transaction(Db *db)
{
    return PQtransactionStatus(db->link) != PQTRANS_IDLE;
}

int db_major_version(Db *db)
{
    return PQserverVersion(db->link) / 10000;
}

int db_process(Db *db)
{
    return PQbackendPID(db->link);
}

void db_retire(Db *db)
{
    db->retired = true;
}

void db_watch(Db *db, DbWatchFunc objects, void *user)
{
    db->objects = objects;
    db->watcher = user;
}

static void cancel_if_objected(Db *db)
{
    db->objects(db_process(db), db->watcher, &db->objection);
    PGcancel *cancel = db->objection ? PQgetCancel(db->link) : NULL;
    char fault[256];
    if (cancel)
        PQcancel(cancel, fault, sizeof fault);
    PQfreeCancel(cancel);
}

static int poll_watched(Db *db, struct pollfd *socket)
{
    gint64 deadline = g_get_monotonic_time() + (db->timeout_s + SILENCE_MARGIN_S) * G_TIME_SPAN_SECOND;
    for (int pause_ms = FIRST_WATCH_MS;; pause_ms = WATCH_MS) {
        int left_ms = (int)MAX((deadline - g_get_monotonic_time()) / 1000, 0);
        bool last = !db->objects || db->objection || left_ms <= pause_ms;
        int ready = poll(socket, 1, last ? left_ms : pause_ms);
        if (ready || last)
            return ready;
        cancel_if_objected(db);
    }
}

static bool await_socket(Db *db, short events, GError **error)
{
    int ready = poll_watched(db, &(struct pollfd){.fd = PQsocket(db->link), .events = events});
    if (ready == 0)
        return give_up(db, "it does not answer", error);
    if (ready < 0)
        return errno == EINTR || give_up(db, g_strerror(errno), error);
    return PQconsumeInput(db->link) || give_up(db, NULL, error);
}

/* `sent` is what one of libpq's sending functions returned. */
static bool flush(Db *db, int sent, GError **error)
{
    int pending = sent == 1 ? PQflush(db->link) : -1;
    for (; pending == 1; pending = PQflush(db->link))
        if (!await_socket(db, POLLIN | POLLOUT, error))
            return false;
    return pending == 0 || give_up(db, NULL, error);
}

/* `*result` is NULL after the last. */
static bool next_result(Db *db, PGresult **result, GError **error)
{
    while (PQisBusy(db->link))
        if (!await_socket(db, POLLIN, error))
            return false;
    *result = PQgetResult(db->link);
    return true;
}

/* Reads to the end of the reply, or to the start of a COPY, and gives its last result. */
static PGresult *finish(Db *db, int sent, json_t *args, GError **error)
{
    if (!flush(db, sent, error))
        return NULL;
    g_autoptr(PGresult) last = NULL;
    for (PGresult *next = NULL; PQresultStatus(last) != PGRES_COPY_IN; last = next) {
        if (!next_result(db, &next, error))
            return NULL;
        if (!next)
            break;
        PQclear(last);
    }
    if (PQresultStatus(last) != PGRES_FATAL_ERROR)
        return is_replicated(db, error) ? g_steal_pointer(&last) : NULL;
    set_from_result(db, last, args, error);
    return NULL;
}

static bool succeeds(Db *db, int sent, GError **error)
{
    g_autoptr(PGresult) result = finish(db, sent, NULL, error);
    return result != NULL;
}

static char *first_value(Db *db, int sent, json_t *args, const char *otherwise, GError **error)
{
    g_autoptr(PGresult) result = finish(db, sent, args, error);
    if (!result)
        return NULL;
    return g_strdup(PQntuples(result) && !PQgetisnull(result, 0, 0) ? PQgetvalue(result, 0, 0) : otherwise);
}

bool db_run(Db *db, const char *sql, GError **error)
{
    return succeeds(db, PQsendQuery(db->link, sql), error);
}

char *db_query(Db *db, const char *sql, const char *value, GError **error)
{
    return first_value(db, PQsendQueryParams(db->link, sql, value ? 1 : 0, NULL, &value, NULL, NULL, 0), NULL,
                       "", error);
}

static bool prepare(Db *db, const char *function, GError **error)
{
    if (g_hash_table_contains(db->prepared, function))
        return true;
    g_autofree char *sql = g_strdup_printf("select * from %s($1::jsonb)", function);
    return succeeds(db, PQsendPrepare(db->link, function, sql, 1, NULL), error) &&
           g_hash_table_add(db->prepared, g_strdup(function));
}

static int send_text(Db *db, const char *function, const char *args)
{
    const char *value = args ? args : "{}";
    return PQsendQueryPrepared(db->link, function, 1, &value, NULL, NULL, 0);
}

static int send_call(Db *db, const char *function, json_t *args)
{
    g_autofree char *text = args ? json_dumps(args, JSON_STYLE) : NULL;
    return send_text(db, function, text);
}

char *db_call_text(Db *db, const char *function, json_t *args, GError **error)
{
    return prepare(db, function, error) ? first_value(db, send_call(db, function, args), args, "null", error)
                                        : NULL;
}

bool db_send(Db *db, const char *function, const char *args, GError **error)
{
    return prepare(db, function, error) && flush(db, send_text(db, function, args), error);
}

json_t *db_receive(Db *db, json_t *args, GError **error)
{
    g_autofree char *text = first_value(db, 1, args, "null", error);
    if (!text)
        return NULL;
    json_error_t fault;
    json_t *result = json_loads(text, JSON_DECODE_ANY, &fault);
    if (!result)
        problem_set(error, 500, "internal_error", "a function gave unreadable JSON: %s", fault.text);
    return result;
}

json_t *db_call(Db *db, const char *function, json_t *args, GError **error)
{
    g_autofree char *text = args ? json_dumps(args, JSON_STYLE) : NULL;
    return db_send(db, function, text, error) ? db_receive(db, args, error) : NULL;
}

json_t *db_callf(Db *db, const char *function, GError **error, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    json_error_t fault;
    json_auto_t *args = json_vpack_ex(&fault, 0, format, values);
    va_end(values);
    if (args)
        return db_call(db, function, args, error);
    problem_set(error, 500, "internal_error", "arguments of %s: %s", function, fault.text);
    return NULL;
}

static bool give_row(const PGresult *result, DbRowFunc row, void *user, GError **error)
{
    int count = PQnfields(result);
    g_autofree const char **values = g_new(const char *, count);
    for (int i = 0; i < count; i++)
        values[i] = PQgetisnull(result, 0, i) ? NULL : PQgetvalue(result, 0, i);
    return row(values, (size_t)count, user, error);
}

bool db_each(Db *db, const char *function, json_t *args, DbRowFunc row, void *user, GError **error)
{
    if (!prepare(db, function, error) ||
        !flush(db, send_call(db, function, args) && PQsetSingleRowMode(db->link), error))
        return false;
    bool ok = true;
    for (;;) {
        g_autoptr(PGresult) result = NULL;
        if (!next_result(db, &result, ok ? error : NULL))
            return false;
        if (!result)
            return ok && is_replicated(db, error);
        if (ok && PQresultStatus(result) == PGRES_FATAL_ERROR) {
            set_from_result(db, result, args, error);
            ok = false;
        } else if (PQresultStatus(result) == PGRES_SINGLE_TUPLE && !give_row(result, row, user, error)) {
            db->lost = true;
            return false;
        }
    }
}

bool db_copy(Db *db, const char *target, const GString *rows, GError **error)
{
    g_autofree char *sql = g_strdup_printf("copy %s from stdin", target);
    if (!db_run(db, sql, error))
        return false;
    for (size_t done = 0; done < rows->len; done += COPY_CHUNK)
        if (!flush(db, PQputCopyData(db->link, rows->str + done, (int)MIN(COPY_CHUNK, rows->len - done)),
                   error))
            return false;
    return succeeds(db, PQputCopyEnd(db->link, NULL), error);
}
