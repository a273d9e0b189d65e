/* The frame of a PDF file (ISO 32000-1, 7.5): numbered objects and the table that finds them. */
#pragma once

#include <glib.h>

typedef struct {
    GString *out;
    GArray *offsets; /* size_t, by object number less one */
} PdfFile;

void pdf_file_start(PdfFile *file, GString *out);

/* A number for an object that may be referred to now, and must be written before the end. */
unsigned pdf_file_reserve(PdfFile *file);

void pdf_file_object(PdfFile *file, unsigned number, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Writes a compressed stream with further `entries` in its dictionary, and gives its number. */
unsigned pdf_file_stream(PdfFile *file, const char *entries, const GString *content);

/* Writes the catalog and the table, and frees what the file holds. */
void pdf_file_end(PdfFile *file, unsigned page_tree);
