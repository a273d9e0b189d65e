#include "printers/renderer.h"

#include "printers/layout/elements.h"
#include "printers/template/placeholders.h"

/* A variable element as it was last laid out. Most of them, like the model, repeat all through a lot. */
typedef struct {
    char *content;
    Layer layer;
} Remembered;

struct Renderer {
    Template *template;
    Typesetter *typesetter;
    Remembered *remembered; /* one for each element */
    GString *content;
    Drawing drawing;
};

static bool (*const placers[])(const Placing *, Layer *, GError **) = {
    [ELEMENT_TEXT] = place_text,         [ELEMENT_LIST] = place_list,   [ELEMENT_BARCODE] = place_barcode,
    [ELEMENT_LINE] = place_line,         [ELEMENT_FRAME] = place_frame, [ELEMENT_IMAGE] = place_image,
    [ELEMENT_HANDLING] = place_handling,
};

/* Edges are rounded, not sizes, so that areas which touch in millimetres touch in dots. */
static DotBox area_of(const Element *element, int dpi)
{
    int x = dots_from_mm(element->x, dpi), y = dots_from_mm(element->y, dpi);
    return (DotBox){x, y, dots_from_mm(element->x + element->width, dpi) - x,
                    dots_from_mm(element->y + element->height, dpi) - y};
}

static bool fill_content(const Element *element, json_t *data, GString *content, GError **error)
{
    g_string_truncate(content, 0);
    if (element->type == ELEMENT_LIST) {
        json_t *items = placeholders_value(data, element->content);
        placeholders_append(items, "\n", content);
        return items || json_is_array(json_object_get(data, element->content)) ||
               placeholders_missing(data, element->content, error);
    }
    if (!element_has_placeholders(element))
        return true;
    /* In GS1 data a bracket would start another application identifier. */
    const char *forbidden = lm_symbology_is_gs1(element->symbology) ? "()[]" : "";
    return placeholders_fill(element->content, data, forbidden, content, error);
}

static bool place(Renderer *renderer, const Element *element, Layer *layer, GError **error)
{
    Placing placing = {
        .element = element,
        .content = element->type == ELEMENT_IMAGE ? element->content : renderer->content->str,
        .area = area_of(element, renderer->drawing.dpi),
        .dpi = renderer->drawing.dpi,
        .typesetter = renderer->typesetter,
    };
    if (!element->rotation)
        return placers[element->type](&placing, layer, error);

    DotBox area = placing.area;
    placing.area = element->rotation == 180 ? (DotBox){0, 0, area.width, area.height}
                                            : (DotBox){0, 0, area.height, area.width};
    Layer upright;
    layer_init(&upright);
    bool placed = placers[element->type](&placing, &upright, error);
    layer_append_turned(layer, &upright, element->rotation, area);
    layer_clear(&upright);
    return placed;
}

static bool prepare(Renderer *renderer, const Element *element, GError **error)
{
    if (!typesetter_has_font(element->font))
        return label_fail(error, LABEL_ERROR_TEMPLATE,
                          "the font \"%s\" is not installed; use sans, narrow, mono, serif or a family that "
                          "fc-list shows",
                          element->font);
    return element_is_variable(element) || (fill_content(element, NULL, renderer->content, error) &&
                                            place(renderer, element, &renderer->drawing.fixed, error));
}

static Renderer *renderer_for(Template *template, int dpi)
{
    static gint last_id;
    Renderer *renderer = g_new0(Renderer, 1);
    renderer->template = template;
    renderer->typesetter = typesetter_new(dpi, template->language);
    renderer->content = g_string_new(NULL);
    renderer->remembered = g_new0(Remembered, template->count);
    for (int i = 0; i < template->count; i++)
        layer_init(&renderer->remembered[i].layer);

    Drawing *drawing = &renderer->drawing;
    drawing->dpi = dpi;
    drawing->width = dots_from_mm(template->width, dpi);
    drawing->height = dots_from_mm(template->height, dpi);
    drawing->fixed_id = (unsigned)g_atomic_int_add(&last_id, 1);
    drawing->fixed_dots = bitmap_new(drawing->width, drawing->height);
    layer_init(&drawing->fixed);
    layer_init(&drawing->variable);
    return renderer;
}

Renderer *renderer_new(json_t *template, int dpi, GError **error)
{
    if (dpi < DPI_MIN || dpi > DPI_MAX) {
        label_fail(error, LABEL_ERROR_SETTINGS, "\"dpi\" must be from %d to %d", DPI_MIN, DPI_MAX);
        return NULL;
    }
    Template *read = template_read(template, error);
    if (!read)
        return NULL;
    g_autoptr(Renderer) renderer = renderer_for(read, dpi);
    for (const Element *element = read->elements; element < read->elements + read->count; element++)
        if (!prepare(renderer, element, error)) {
            element_blame(element, error);
            return NULL;
        }
    layer_draw(&renderer->drawing.fixed, renderer->drawing.fixed_dots);
    return g_steal_pointer(&renderer);
}

void renderer_free(Renderer *renderer)
{
    if (!renderer)
        return;
    for (int i = 0; i < renderer->template->count; i++) {
        g_free(renderer->remembered[i].content);
        layer_clear(&renderer->remembered[i].layer);
    }
    g_free(renderer->remembered);
    layer_clear(&renderer->drawing.fixed);
    layer_clear(&renderer->drawing.variable);
    bitmap_free(renderer->drawing.fixed_dots);
    g_string_free(renderer->content, TRUE);
    typesetter_free(renderer->typesetter);
    template_free(renderer->template);
    g_free(renderer);
}

static bool is_shown(const Element *element, json_t *data)
{
    return (!element->only_if || placeholders_value(data, element->only_if)) &&
           (!element->unless || !placeholders_value(data, element->unless));
}

static bool add_variable(Renderer *renderer, const Element *element, json_t *data, GError **error)
{
    Remembered *last = &renderer->remembered[element->number - 1];
    if (!fill_content(element, data, renderer->content, error))
        return false;
    if (g_strcmp0(last->content, renderer->content->str) != 0) {
        g_clear_pointer(&last->content, g_free);
        layer_empty(&last->layer);
        if (!place(renderer, element, &last->layer, error))
            return false;
        last->content = g_strdup(renderer->content->str);
    }
    layer_append(&renderer->drawing.variable, &last->layer);
    return true;
}

const Drawing *renderer_draw(Renderer *renderer, json_t *data, GError **error)
{
    const Template *template = renderer->template;
    layer_empty(&renderer->drawing.variable);
    for (const Element *element = template->elements; element < template->elements + template->count;
         element++)
        if (element_is_variable(element) && is_shown(element, data) &&
            !add_variable(renderer, element, data, error)) {
            element_blame(element, error);
            return NULL;
        }
    return &renderer->drawing;
}
