/* Makes labels for tests, and reads them back with programs that are not ours. What these give lives until
 * the suite ends, unless it is a Bitmap. Each aborts when it cannot do its job. */
#pragma once

#include "printers/output.h"
#include "tests/support/test.h"

typedef struct {
    const char *template;
    const char *data;  /* changes to its sample, as for test_json(); may be NULL */
    const char *codes; /* what its symbols hold, as label_read() gives it */
} ShippedLabel;

/* Every shipped template, with and without its optional parts, then an empty row. */
extern const ShippedLabel shipped_labels[];

/* Writes a label to a new file, and gives its path. `data` and `settings` are as for test_json(). */
const char *label_write(json_t *template, const char *data, const char *format, const char *settings, ...)
    G_GNUC_PRINTF(4, 5);
const char *label_write_shipped(const ShippedLabel *label, const char *format, int dpi);

/* Writes bytes to a new file, and gives its path. */
const char *label_save(const char *format, const void *bytes, size_t size);

/* A PDF's first page as a PGM file (by Poppler), or an SVG as a PNG (by librsvg). A PNG stays as it is. */
const char *label_rasterize(const char *path, int dpi);

/* A PNG or PGM file as dots, which the caller owns. Counts in `greys`, if given, those not clearly black or
 * white. */
Bitmap *label_load(const char *picture, int *greys);

/* What zbar reads, sorted, with | between: "CODE-128:BX00000001|QR-Code:...". GS1-128 is named so. */
const char *label_read(const Bitmap *bitmap);
const char *label_read_file(const char *path, int dpi);

/* The text of a PDF, as Poppler finds it. */
const char *label_text(const char *pdf);

bool label_same(const Bitmap *a, const Bitmap *b);
