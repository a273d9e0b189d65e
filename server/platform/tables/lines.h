/* The lines of a text file, ended by LF, CRLF or CR.
 *
 * They are UTF-8 when a byte-order mark, the user or the pattern of UTF-16 tells the encoding. Otherwise
 * the bytes pass as they are: Windows-1252, CP949 and Big5 all agree with ASCII on digits, quotes and
 * separators, so the encoding matters only for a cell that holds other text and is used. */
#pragma once

#include "server/platform/tables/table.h"

typedef struct Lines Lines;

/* `start` holds the bytes that were already read from `fd`. `encoding` may be NULL. */
Lines *lines_open(int fd, const GString *start, const char *encoding, GError **error);

/* For input that a person or a scanner types. It waits for the first line, and after that for no more than
 * the line that is asked for. So CRLF may give a line and an empty line. */
Lines *lines_open_live(int fd, const char *encoding, GError **error);

void lines_free(Lines *lines);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Lines, lines_free)

/* The text that has been read ahead. */
const char *lines_ahead(const Lines *lines);

/* The next line without its end, which lasts until the next call. NULL at the end, and on error. */
const char *lines_next(Lines *lines, size_t *length, GError **error);
gint64 lines_number(const Lines *lines);

/* Whether the next line that is not blank, or the end, is there or comes within the time. */
bool lines_ready(const Lines *lines, int timeout_ms);

/* For a format without lines: the next piece, which is UTF-8 or else an error. NULL also at the end. */
const char *lines_next_piece(Lines *lines, size_t *length, GError **error);

/* CELL_TEXT or CELL_UNDECODED, for a part of a line. */
CellKind lines_kind(Lines *lines, const char *text, size_t length);

/* Reads enough of a file to tell its format and its encoding. */
GString *lines_read_start(int fd, GError **error);

/* Appends what one read gives, which is nothing at the end of the file. */
bool lines_read(int fd, GString *bytes, GError **error);
