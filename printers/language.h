/* Printer languages and file formats. Each is a file in printers/languages/ named NAME_language.c that
 * defines `const Language NAME_language[]` with one row; the build registers it. Safe from any thread. */
#pragma once

#include "printers/bitmap.h"
#include "printers/drawing.h"
#include "printers/stock.h"

struct Language {
    const char *name;       /* also the file name's extension */
    const char *media_type; /* for HTTP */
    const char *ipp_format; /* IPP's document-format; NULL for a picture, which no printer is set to */
    int max_darkness;       /* 0 when the language has no darkness */
    int max_speed;          /* 0 when the language has no speed, and no finish */
    bool sheets;            /* it can fill sheets of paper */
    bool single;            /* a file holds one label only */

    /* A language of dots appends one complete label, or row of labels. The bitmap is already rotated and
     * offset. It may be called on another thread. */
    void (*write)(const Bitmap *bitmap, const PrintSettings *settings, GString *out);

    /* A language of pages has these instead. `close` ends the file and frees what `open` returned. */
    void *(*open)(GString *out);
    /* `place` maps the drawing's dots to the page's. With `first`, the label begins a new page. */
    void (*add)(void *pages, const Drawing *drawing, const Page *page, const cairo_matrix_t *place,
                bool first);
    void (*close)(void *pages);
};

/* Every row, then NULL. */
extern const Language *const languages[];

/* `name` may be in any case. With `printers_only`, pictures (PNG, SVG) are not found. The error lists
 * the names that there are. */
const Language *language_find(const char *name, bool printers_only, GError **error);
