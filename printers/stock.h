/* Where labels stand on what is loaded: a roll with one or more across, or a sheet. No state. */
#pragma once

#include "printers/settings.h"

/* What is printed at once, which is a sheet or one row of a roll. Lengths are in dots. */
typedef struct {
    int dpi, width, height;
    int columns, rows;
    double left, top, step_x, step_y; /* of the print in the first place, and from there to the next */
} Page;

/* Reads the member "stock" of `object` into `settings`, whose other members have been read, and checks that
 * it fits the sheet or the head. */
bool stock_read(PrintSettings *settings, json_t *object, GError **error);

/* The page for labels of this size in dots, after rotation. A label that is smaller than the stock stands in
 * its middle. Fails when it does not fit the stock, the head or the sheet. */
bool stock_plan(const PrintSettings *settings, int width, int height, Page *page, GError **error);

int page_places(const Page *page);
bool page_equal(const Page *a, const Page *b);

/* The top left corner of the print in a place. Places count from 0, row by row. */
void page_place(const Page *page, int place, int *x, int *y);
