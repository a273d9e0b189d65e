/* Answers as a person reads them, on standard output. Control characters in them never reach the terminal.
 *
 * `members` names what to show, with commas between; "data.step" nests. NULL shows all that is simple. */
#pragma once

#include <glib.h>
#include <jansson.h>

/* A line for each member that has a value. */
void show_members(json_t *object, const char *members);

/* A row for each object of an array. */
void show_table(json_t *rows, const char *members);

/* The same under a title; nothing when there are no rows. */
void show_section(const char *title, json_t *rows, const char *members);

/* Its members, and then a table of its `items`. */
void show_answer(json_t *answer, const char *columns);

/* One line of JSON. */
void show_json(json_t *json);

/* A value as it stands in a cell. The caller owns it. */
char *show_text(json_t *value);
