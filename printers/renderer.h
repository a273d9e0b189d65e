/* Turns a template and a label's data into a drawing. Prepare one renderer for a template and a
 * resolution, then draw any number of labels with it:
 *
 *     g_autoptr(Renderer) renderer = renderer_new(template_json, settings.dpi, error);
 *     const Drawing *drawing = renderer_draw(renderer, data, error);
 *     g_autoptr(GBytes) bytes = output_one(language, &settings, drawing, error);
 *
 * Use a renderer from one thread at a time. Different renderers may work at once. */
#pragma once

#include "printers/drawing.h"
#include "printers/error.h"

#include <jansson.h>

typedef struct Renderer Renderer;

/* Reads the template (docs/reference/template-files.md) and draws its fixed parts. Keeps a copy of what it
 * needs. */
Renderer *renderer_new(json_t *template, int dpi, GError **error);
void renderer_free(Renderer *renderer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Renderer, renderer_free)

/* `data` is an object with the placeholders' values. The drawing belongs to the renderer and lasts until
 * its next call. NULL, with the element and the size it needs, when something does not fit. */
const Drawing *renderer_draw(Renderer *renderer, json_t *data, GError **error);
