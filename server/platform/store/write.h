/* A write: one transaction, by a named actor, done at most once for an idempotency key. */
#pragma once

#include "server/platform/store/store.h"

typedef struct {
    const char *actor;
    char key[33];     /* a hash of the actor and the Idempotency-Key, in hex; empty without one */
    char request[33]; /* a hash of the request, to tell a repeat from a reuse */
    bool rehearses;   /* it needs a connection that has never been used: see import_rehearsal.sql */
} Writer;

/* What is sent back, and kept for a repeat. From 400 on, the body is as problem_json gives it. */
typedef struct {
    int status;
    char *body;
    bool repeated;
} Answer;

void answer_clear(Answer *answer);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Answer, answer_clear)

/* {actor, key, request}, as SQL takes it. The caller owns it. */
json_t *writer_json(const Writer *writer);

/* Does the work of a write and fills `answer`. It runs again when the transaction loses a race. */
typedef bool (*WriteFunc)(Db *db, void *user, Answer *answer, GError **error);

/* Runs `work` in a transaction and commits. A refusal (a problem below 500) undoes the work and is an
 * answer like any other, so that its repeat is refused alike. False means that there is no answer. */
bool write_once(Store *store, Lane lane, const Writer *writer, WriteFunc work, void *user, Answer *answer,
                GError **error);
