/* Inside the layout: where the serials are in a table's first rows. */
#pragma once

#include "server/platform/tables/layout.h"

enum { SAMPLE_ROWS = 100 };

typedef struct {
    const Batch *batch;
    const TableKey *key;
    const Words *words;
    guint rows;
    int width;
    int fits[TABLE_MAX_COLUMNS];
    guint first_fit[TABLE_MAX_COLUMNS]; /* `rows` when nothing fits */
    int fullest;                        /* the column in which most fits */
    int fits_in_row[SAMPLE_ROWS];
} Sample;

/* The first three members must be set, and the others zero. */
void sample_survey(Sample *sample);

const TableCell *sample_cell(const Sample *sample, guint index, int column);

/* Of the column's first serial; 0 without one. */
size_t sample_serial_length(const Sample *sample, int column);

/* Marks the columns of a list such as B:G or B,D,F, and gives the first. -1 for any other text. */
int sample_listed_columns(const char *list, Layout *layout);

/* Whether a header is `first` with `number` in place of the 1 at its end. */
bool sample_is_numbered(const TableCell *first, const TableCell *cell, int number);

/* Marks the columns that go on from the layout's own: SN1, SN2 and so on, or those under one merged header.
 */
void sample_find_across(const Sample *sample, Layout *layout);
