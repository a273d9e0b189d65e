/* One connection to PostgreSQL: the doorway to libpq. It serves one thread at a time.
 *
 * The server calls only SQL functions of the form NAME(args jsonb), which are in schemas/sql/functions.
 * Every wait has a deadline. Errors are problems: a refusal as SQL raised it, 503 while the database is
 * away, full or too slow, 422 for a value of the caller's that it cannot take, and 500 for the rest. A commit
 * that the synchronous standby has not confirmed is a 503 too. */
#pragma once

#include "server/platform/store/problem.h"

/* For json_dumps. Fifteen digits give back the decimal that a caller wrote: 0.343 stays 0.343. */
#define JSON_STYLE (JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15))

typedef struct Db Db;

/* `timeout_s` is the longest that a statement may take. The schema need not exist yet. */
Db *db_connect(const char *conninfo, int timeout_s, GError **error);
void db_free(Db *db);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Db, db_free)

/* Refuses a connection whose session a pooler shares among its clients, as in PgBouncer's transaction mode.
 */
bool db_check_session(Db *db, GError **error);

/* False once the connection is lost, also when that happened while it was idle. */
bool db_is_usable(Db *db);
bool db_in_transaction(Db *db);

/* Of PostgreSQL, such as 15. */
int db_major_version(Db *db);
/* The id of its process on the database's machine; 0 when the connection is broken. */
int db_process(Db *db);

/* The connection goes on working, but from now on it counts as not usable, so that a pool replaces it. */
void db_retire(Db *db);

/* While a statement has no answer, `objects` is asked now and then about the connection's process in the
 * database. When it sets the error, the statement is cancelled and fails with that error. */
typedef void (*DbWatchFunc)(int pid, void *user, GError **error);
void db_watch(Db *db, DbWatchFunc objects, void *user);

/* The function's result, which the caller owns; NULL on error. `args` is borrowed and may be NULL. */
json_t *db_call(Db *db, const char *function, json_t *args, GError **error);
char *db_call_text(Db *db, const char *function, json_t *args, GError **error);

/* The two halves of db_call, for a caller who has other work meanwhile. The connection takes nothing else
 * between them. db_send takes the arguments as text, which can be written while an earlier call runs. */
bool db_send(Db *db, const char *function, const char *args, GError **error);
json_t *db_receive(Db *db, json_t *args, GError **error);

/* db_call with arguments as json_pack builds them. */
json_t *db_callf(Db *db, const char *function, GError **error, const char *format, ...);

/* Gives each row of a set-returning function to `row` as it arrives, in constant memory. A null is NULL.
 * When `row` returns false, having set the error, the connection is given up. */
typedef bool (*DbRowFunc)(const char *const *values, size_t count, void *user, GError **error);
bool db_each(Db *db, const char *function, json_t *args, DbRowFunc row, void *user, GError **error);

/* Loads rows in COPY's text format into `target`, such as "code (target, code, kind)". */
bool db_copy(Db *db, const char *target, const GString *rows, GError **error);

/* Runs statements that take no values, such as "begin" or the text of a .sql file. */
bool db_run(Db *db, const char *sql, GError **error);

/* One statement with one text value, or none. Gives the first value of its result, or "". */
char *db_query(Db *db, const char *sql, const char *value, GError **error);

/* Whether the transaction failed only because it raced another, so that trying again can succeed. */
bool db_error_is_race(const GError *error);

/* Whether the statement gave way to long work that holds a lock. */
bool db_error_gave_way(const GError *error);

/* For the error of the last try, if there is one. A try after a race sees the winner's row, so a unique
 * violation that is still there is no race, and becomes 409. */
void db_error_after_retries(GError **error);
