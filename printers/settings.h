/* How one printer, or one output file, wants its labels. A plain value: copy it freely. */
#pragma once

#include "printers/error.h"

#include <jansson.h>

enum { DPI_DEFAULT = 203, DPI_MIN = 150, DPI_MAX = 600, SETTING_UNSET = -1 };

typedef enum { MEDIA_GAP, MEDIA_MARK, MEDIA_CONTINUOUS } Media;
typedef enum { SHEET_NONE, SHEET_A4, SHEET_LETTER } Sheet;

/* The comments give the JSON members. */
typedef struct {
    int dpi;            /* "dpi" */
    int darkness;       /* "darkness", on the language's own scale; unset leaves the printer's */
    int speed;          /* "speed", in inches a second; unset leaves the printer's */
    Media media;        /* "media": "gap", "mark" or "continuous" */
    double gap_mm;      /* "gap_mm": the gap or the black mark between labels */
    int rotation;       /* "rotation": 0, 90, 180 or 270, clockwise */
    double offset_x_mm; /* "offset_x_mm": to the right, after rotation */
    double offset_y_mm; /* "offset_y_mm": downwards, after rotation */
    bool hex;           /* "encoding": "z64" or "hex", for ZPL */
    bool invert;        /* "invert": for a TSPL or EPL printer that takes 1 as black */
    Sheet sheet;        /* "sheet": "none", "a4" or "letter", for PDF */
} PrintSettings;

typedef struct Language Language;

PrintSettings print_settings_default(void);

/* The defaults, changed by the members above. `object` may hold other members, and may be NULL.
 * A value that is out of range for `language` is a LABEL_ERROR_SETTINGS that names the member. */
bool print_settings_read(PrintSettings *settings, const Language *language, json_t *object, GError **error);

/* A 203 dpi head has exactly 8 dots a millimetre. */
double dots_per_mm(int dpi);
int dots_from_mm(double mm, int dpi);
