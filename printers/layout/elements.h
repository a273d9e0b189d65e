/* Lays out each type of template element in dots. */
#pragma once

#include "printers/layout/typesetter.h"

typedef struct {
    const Element *element;
    const char *content; /* with its placeholders filled; a list's items have a newline between them */
    DotBox area;
    int dpi;
    Typesetter *typesetter;
} Placing;

/* Each adds the element to `layer`, and stays within the area. */
bool place_text(const Placing *placing, Layer *layer, GError **error);
bool place_list(const Placing *placing, Layer *layer, GError **error);
bool place_barcode(const Placing *placing, Layer *layer, GError **error);
bool place_line(const Placing *placing, Layer *layer, GError **error);
bool place_frame(const Placing *placing, Layer *layer, GError **error);
bool place_handling(const Placing *placing, Layer *layer, GError **error);
bool place_image(const Placing *placing, Layer *layer, GError **error);
