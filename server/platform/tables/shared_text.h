/* Inside the reader: a workbook's text. Cells refer to its shared strings in any order, and there may be
 * millions, so they wait in temporary files. */
#pragma once

#include "server/platform/tables/table.h"

/* Gathers the runs of one string, without the phonetic guides of East Asian text (ECMA-376 18.4). */
typedef struct {
    GString *text;
    bool collecting;
    bool phonetic;
} RichText;

void rich_text_start(RichText *rich, const char *element);
void rich_text_end(RichText *rich, const char *element);

/* Stops growing once the text is too long for a row. */
void rich_text_add(RichText *rich, const char *text, size_t length);

/* Replaces escapes such as _x000D_ (ECMA-376 22.9.2.19). */
void rich_text_unescape(RichText *rich);

typedef struct SharedText SharedText;

SharedText *shared_text_new(GError **error);
void shared_text_free(SharedText *shared);

/* Add all strings, and finish before the first is looked up. */
void shared_text_add(SharedText *shared, const GString *text);
bool shared_text_finish(SharedText *shared, GError **error);

/* All of that, from a part of an .xlsx file. */
SharedText *shared_text_read(int fd, const char *path, GError **error);

/* False when there is no such string, or `shared` is NULL. The text does not end in NUL. */
bool shared_text_get(SharedText *shared, guint64 index, TableCell *cell);
