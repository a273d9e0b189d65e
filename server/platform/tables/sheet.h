/* Inside the reader: the cells of a worksheet in an .xlsx file (ECMA-376 18.3.1). */
#pragma once

#include "server/platform/tables/book.h"
#include "server/platform/tables/shared_text.h"
#include "server/platform/tables/styles.h"
#include "server/platform/tables/xml.h"

typedef struct {
    /* The caller's. */
    Book *book;
    SharedText *shared;
    Styles *styles;
    RichText value;

    gint64 row;
    size_t column; /* from 1 */
    char type[16];
    const char *format;
    bool has_formula;
} Sheet;

/* Its user data is a Sheet. */
extern const XmlHandler sheet_handler;
