/* Looking at, and waiting for, the PostgreSQL behind a test. */
#pragma once

#include "tests/support/test.h"

#include <sys/types.h>

/* The first value of a statement, on a connection of its own; NULL when that fails. The caller frees it. */
char *postgres_value(const char *conninfo, const char *sql);

/* Runs the statement until its first value is `wanted`. It aborts if that does not happen. */
void postgres_await(const char *conninfo, const char *sql, const char *wanted);

/* The postmaster of a data folder's embedded cluster. */
pid_t postgres_pid(const char *data_dir);
