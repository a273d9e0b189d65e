/* The glyphs that a PDF uses, embedded as Type 3 fonts (ISO 32000-1, 9.6.5) with their characters, so that
 * the text looks the same everywhere and can be searched. */
#pragma once

#include "printers/drawing.h"
#include "printers/languages/pdf_file.h"

enum { PDF_FONT_CODES = 256 };

typedef struct PdfFonts PdfFonts;

PdfFonts *pdf_fonts_new(PdfFile *file);

/* The glyph is code (n % PDF_FONT_CODES) of the font named F(n / PDF_FONT_CODES). It need not outlive the
 * call. */
unsigned pdf_fonts_number(PdfFonts *fonts, const Glyph *glyph);

/* Writes the fonts, appends their entries for a /Font dictionary to `entries`, and frees `fonts`. */
void pdf_fonts_end(PdfFonts *fonts, GString *entries);
