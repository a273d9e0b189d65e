/* Inside the reader: the records of an .xls workbook ([MS-XLS] 2.1.4), from the compound file that libgsf
 * opens. A record's data may go on in Continue records, which are read as part of it. */
#pragma once

#include "server/platform/tables/table.h"

typedef struct Biff Biff;

Biff *biff_open(int fd, GError **error);
void biff_free(Biff *biff);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Biff, biff_free)

/* Excel 5 and 95 write text in a code page. Without this call, text has the form of Excel 97. */
void biff_use_code_page(Biff *biff, guint code_page);

void biff_seek(Biff *biff, guint32 offset);

/* Goes to the next record, and gives its type. */
guint biff_next(Biff *biff);

/* The bytes that are left of the record, without its Continue records. */
size_t biff_left(const Biff *biff);

/* An integer of 1 to 8 bytes. */
guint64 biff_number(Biff *biff, size_t size);
void biff_skip(Biff *biff, guint64 size);

/* A string whose count of characters has `count_size` bytes, as UTF-8. It lasts until the next call. */
const GString *biff_text(Biff *biff, size_t count_size);

/* Whether a call went past the end of its record or of the file, or met damaged text. It then gave zeros. */
bool biff_is_damaged(const Biff *biff);
