/* A problem is a GError whose `code` is an HTTP status, with the stable name and further members that
 * go into its RFC 9457 document. The SQL functions raise them too. */
#pragma once

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

#define PROBLEM (problem_quark())
GQuark problem_quark(void);

void problem_set(GError **error, int status, const char *code, const char *format, ...) G_GNUC_PRINTF(4, 5);

/* From an object with `status`, `code` and `detail`. */
void problem_set_json(GError **error, json_t *document);

/* Adds a member, and takes over `value`. */
void problem_add(GError **error, const char *name, json_t *value);

/* Turns another library's error, which it frees, into a problem with the same message. */
void problem_adopt(GError **error, int status, const char *code, GError *cause);

/* An error of another domain counts as 500 "internal_error". */
int problem_status(const GError *error);
const char *problem_code(const GError *error);

/* `status`, `code`, `detail` and the further members. The caller owns it. */
json_t *problem_json(const GError *error);
