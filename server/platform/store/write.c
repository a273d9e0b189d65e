#include "server/platform/store/write.h"

#define ATTEMPTS 6

void answer_clear(Answer *answer)
{
    g_free(answer->body);
    *answer = (Answer){0};
}

static Answer answer_from_json(json_t *json)
{
    return (Answer){.status = (int)json_integer_value(json_object_get(json, "status")),
                    .body = g_strdup(json_string_value(json_object_get(json, "body"))),
                    .repeated = json_is_true(json_object_get(json, "repeated"))};
}

json_t *writer_json(const Writer *writer)
{
    if (!*writer->key)
        return json_pack("{ss}", "actor", writer->actor);
    return json_pack("{ss ss ss}", "actor", writer->actor, "key", writer->key, "request", writer->request);
}

static bool keep_answer(Db *db, const Writer *writer, const Answer *answer, GError **error)
{
    json_auto_t *kept = db_callf(db, "answer_keep", error, "{ss ss si ss}", "key", writer->key, "request",
                                 writer->request, "status", answer->status, "body", answer->body);
    return kept != NULL;
}

static bool attempt(Db *db, const Writer *writer, WriteFunc work, void *user, Answer *answer, GError **error)
{
    json_auto_t *first =
        db_run(db, "begin", error) ? db_callf(db, "write_begin", error, "o", writer_json(writer)) : NULL;
    if (!first)
        return false;
    if (!json_is_null(first)) {
        *answer = answer_from_json(first);
        return db_run(db, "commit", error); /* see answer_repeat */
    }

    bool keyed = *writer->key;
    if (keyed && !db_run(db, "savepoint work", error))
        return false;
    g_autoptr(GError) refusal = NULL;
    if (!work(db, user, answer, &refusal)) {
        if (problem_status(refusal) >= 500) {
            g_propagate_error(error, g_steal_pointer(&refusal));
            return false;
        }
        json_auto_t *document = problem_json(refusal);
        *answer = (Answer){.status = refusal->code, .body = json_dumps(document, JSON_STYLE)};
        if (!keyed)
            return true;
        if (!db_run(db, "rollback to work", error))
            return false;
    }
    return (!keyed || keep_answer(db, writer, answer, error)) && db_run(db, "commit", error);
}

bool write_once(Store *store, Lane lane, const Writer *writer, WriteFunc work, void *user, Answer *answer,
                GError **error)
{
    gint64 began = g_get_monotonic_time();
    for (int tries = 1;; tries++) {
        g_autoptr(GError) failure = NULL;
        g_auto(Lease) lease = store_lease(store, lane, &failure);
        if (lease.db && writer->rehearses)
            lease_renew(&lease, &failure);
        if (lease.db && attempt(lease.db, writer, work, user, answer, &failure))
            return true;
        answer_clear(answer);
        lease_end(&lease);
        if (store_pause_for_import(failure, began))
            continue;
        if (tries >= ATTEMPTS || !db_error_is_race(failure)) {
            db_error_after_retries(&failure);
            g_propagate_error(error, g_steal_pointer(&failure));
            return false;
        }
        g_usleep((gulong)g_random_int_range(1000, 4000 << tries));
    }
}
