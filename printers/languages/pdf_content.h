/* A layer as the operators of a PDF content stream, where one unit is one dot and y runs downwards. */
#pragma once

#include "printers/languages/pdf_fonts.h"

void pdf_content_append(const Layer *layer, PdfFonts *fonts, GString *out);
