/* A 1-bit image with one bit for each printer dot. Rows run from the top, the top bit of a byte is the
 * leftmost dot, 1 is black, and the bits that pad a row to whole bytes are 0. */
#pragma once

#include <cairo.h>
#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int x, y, width, height;
} DotBox;

typedef struct {
    int width, height;
    int stride; /* bytes in a row */
    uint8_t bits[];
} Bitmap;

/* Each new bitmap belongs to the caller. bitmap_new() gives a white one. */
Bitmap *bitmap_new(int width, int height);
Bitmap *bitmap_from_surface(cairo_surface_t *surface); /* of the format A8; half coverage is black */
Bitmap *bitmap_copy(const Bitmap *bitmap);
void bitmap_free(Bitmap *bitmap);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bitmap, bitmap_free)

size_t bitmap_size(const Bitmap *bitmap);
const uint8_t *bitmap_row(const Bitmap *bitmap, int y);
bool bitmap_get(const Bitmap *bitmap, int x, int y);
void bitmap_set(Bitmap *bitmap, int x, int y);

/* The smallest box around the black dots; empty for a white bitmap. */
DotBox bitmap_ink(const Bitmap *bitmap);

/* Both drop whatever falls outside `bitmap`. A stamp's black dots are drawn in white if `white` is set. */
void bitmap_fill(Bitmap *bitmap, DotBox box);
void bitmap_stamp(Bitmap *bitmap, const Bitmap *stamp, int x, int y, bool white);

/* Turned clockwise by 0, 90, 180 or 270 degrees. */
Bitmap *bitmap_turn(const Bitmap *bitmap, int degrees);

/* Appends all rows as raw bytes. With `zero_is_black` every bit is inverted, the padding too. */
void bitmap_append(const Bitmap *bitmap, bool zero_is_black, GString *out);
