/* How one printer, or one output file, wants its labels. A plain value: copy it freely. */
#pragma once

#include "printers/error.h"

#include <jansson.h>

enum { DPI_DEFAULT = 203, DPI_MIN = 150, DPI_MAX = 600, SETTING_UNSET = -1 };

typedef enum { MEDIA_GAP, MEDIA_MARK, MEDIA_CONTINUOUS } Media;
typedef enum { ENCODING_Z64, ENCODING_HEX, ENCODING_PLAIN_HEX } Encoding;
typedef enum { SHEET_NONE, SHEET_A4, SHEET_LETTER } Sheet;

typedef enum { FINISH_UNSET = SETTING_UNSET, FINISH_TEAR, FINISH_PEEL, FINISH_CUT } Finish;

/* The blank labels that are loaded. Each field is the JSON member of its name. */
typedef struct {
    double width_mm, height_mm; /* of one label; 0 when the stock is not known */
    int across;                 /* 0 on a sheet, for as many as fit */
    double gap_mm;              /* between neighbours */

    /* For sheets alone. Without them, as many labels as fit stand in the middle of the sheet. */
    int down;
    double left_mm, top_mm; /* from the sheet's edges to the first label; SETTING_UNSET when not given */
    double pitch_x_mm, pitch_y_mm; /* from one label's edge to the same edge of the next; 0 when not given */
} Stock;

/* The comments give the JSON members. */
typedef struct {
    int dpi;              /* "dpi" */
    int darkness;         /* "darkness", on the language's own scale; unset leaves the printer's */
    int speed;            /* "speed", in inches a second; unset leaves the printer's */
    Media media;          /* "media": "gap", "mark" or "continuous" */
    double gap_mm;        /* "gap_mm": the gap or the black mark between labels */
    int rotation;         /* "rotation": 0, 90, 180 or 270, clockwise */
    double offset_x_mm;   /* "offset_x_mm": to the right, after rotation */
    double offset_y_mm;   /* "offset_y_mm": downwards, after rotation */
    Encoding encoding;    /* "encoding": "z64", "hex" or "plain-hex", for ZPL */
    bool invert;          /* "invert": for a TSPL or EPL printer that takes 1 as black */
    Sheet sheet;          /* "sheet": "none", "a4" or "letter", for PDF */
    Finish finish;        /* "finish": "tear", "peel" or "cut"; unset leaves the printer's */
    Stock stock;          /* "stock" */
    double head_width_mm; /* "head_width_mm": the most that it can print across; 0 when not known */
    int first_position;   /* "first_position": the place on the first sheet to begin at, from 1 */
} PrintSettings;

typedef struct Language Language;

PrintSettings print_settings_default(void);

/* The defaults, changed by the members above. `object` may hold other members, and may be NULL.
 * A value that is out of range for `language` is a LABEL_ERROR_SETTINGS that names the member. */
bool print_settings_read(PrintSettings *settings, const Language *language, json_t *object, GError **error);

/* A 203 dpi head has exactly 8 dots a millimetre. */
double dots_per_mm(int dpi);
int dots_from_mm(double mm, int dpi);
