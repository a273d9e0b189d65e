/* A glyph's shape and the numbers around it, for the formats that draw with curves. */
#pragma once

#include "printers/drawing.h"

enum { OUTLINE_EM = 1000 };

/* The glyph's unhinted outline on an em of OUTLINE_EM units, with y downwards. Free it with
 * cairo_path_destroy(). */
cairo_path_t *outline_of(const Glyph *glyph);

/* Appends the points of one step of a path, as whole numbers with a space after each. */
void outline_append_points(const cairo_path_data_t *step, int y_sign, GString *out);

/* Appends a number with a point whatever the locale. It is cut, not rounded, to four decimals: a page that
 * is a hair too large would be given one more row of dots. */
void append_length(GString *out, double length);
