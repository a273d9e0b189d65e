/* Printer languages and file formats. Each is a file in printers/languages/ named NAME_language.c that
 * defines `const Language NAME_language[]` with one row; the build registers it. Safe from any thread. */
#pragma once

#include "printers/bitmap.h"
#include "printers/drawing.h"
#include "printers/settings.h"

struct Language {
    const char *name;       /* also the file name's extension */
    const char *media_type; /* for HTTP */
    const char *ipp_format; /* IPP's document-format; NULL for a picture, which no printer is set to */
    int max_darkness;       /* 0 when the language has no darkness */
    int max_speed;          /* 0 when the language has no speed */
    bool single;            /* a file holds one label only */

    /* A language of dots appends one complete label. The bitmap is already rotated and offset.
     * It may be called on another thread. */
    void (*write)(const Bitmap *bitmap, const PrintSettings *settings, GString *out);

    /* A language of pages has these instead. `close` ends the file and frees what `open` returned. */
    void *(*open)(const PrintSettings *settings, GString *out);
    bool (*add)(void *pages, const Drawing *drawing, GError **error);
    int (*room)(const void *pages); /* places left on the current sheet; NULL for a language without sheets */
    void (*close)(void *pages);
};

/* Every row, then NULL. */
extern const Language *const languages[];

/* `name` may be in any case. With `printers_only`, pictures (PNG, SVG) are not found. The error lists
 * the names that there are. */
const Language *language_find(const char *name, bool printers_only, GError **error);
