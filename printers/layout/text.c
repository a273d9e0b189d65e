#include "printers/layout/elements.h"

#include <math.h>

/* More items than this cannot be read on any label, so the rest are only counted. */
enum { MAX_LIST_ITEMS = 1000 };

typedef struct {
    int columns, rows;
    int pitch; /* from one column to the next */
} Grid;

static TextStyle style_of(const Placing *placing)
{
    const Element *element = placing->element;
    return (TextStyle){
        .font = element->font,
        .size = (int)lround(element->size * placing->dpi / 72),
        .min_size = (int)lround(element->min_size * placing->dpi / 72),
        .align = element->align,
        .valign = element->valign,
        .bold = element->bold,
        .wrap = element->wrap,
        .white = element->invert,
    };
}

/* Drops more and more of the text's end, until the rest fits at the smallest size. */
static bool place_cut(const Placing *placing, TextStyle style, DotBox area, Layer *layer, GError **error)
{
    g_autoptr(GError) refusal = NULL;
    g_autoptr(GString) text = g_string_new(placing->content);
    long length = g_utf8_strlen(text->str, -1);
    while (!typesetter_place(placing->typesetter, text->str, &style, area, layer, &refusal)) {
        length = length * 19 / 20;
        if (refusal->code != LABEL_ERROR_FIT || length == 0) {
            g_propagate_error(error, g_steal_pointer(&refusal));
            return false;
        }
        g_clear_error(&refusal);
        g_string_truncate(text, g_utf8_offset_to_pointer(text->str, length) - text->str);
        g_string_append(text, "…");
        style.size = style.min_size;
    }
    return true;
}

bool place_text(const Placing *placing, Layer *layer, GError **error)
{
    TextStyle style = style_of(placing);
    DotBox area = placing->area;
    if (style.white) {
        layer_add_box(layer, area);
        int padding = MIN(dots_from_mm(1, placing->dpi), area.width / 8);
        area.x += padding;
        area.width -= 2 * padding;
    }
    if (placing->element->ellipsis)
        return place_cut(placing, style, area, layer, error);
    return typesetter_place(placing->typesetter, placing->content, &style, area, layer, error);
}

static const char *widest_item(const Placing *placing, char **items, const TextStyle *style)
{
    const char *widest = "";
    for (int i = 0, most = 0; items[i] && i < MAX_LIST_ITEMS; i++) {
        int width = typesetter_width(placing->typesetter, items[i], style);
        if (width > most) {
            most = width;
            widest = items[i];
        }
    }
    return widest;
}

static Grid grid_for(const Placing *placing, const char *widest, const TextStyle *style)
{
    int gap = style->size, width = placing->area.width + gap;
    int columns = width / (typesetter_width(placing->typesetter, widest, style) + gap);
    return (Grid){
        .columns = columns,
        .rows = placing->area.height / typesetter_line_height(style->size),
        .pitch = width / MAX(columns, 1),
    };
}

/* Items run down the columns, at the largest size that shows them all. When even the smallest does not,
 * the last cell says how many are left out. */
bool place_list(const Placing *placing, Layer *layer, GError **error)
{
    g_auto(GStrv) items = g_strsplit(placing->content, "\n", -1);
    int count = (int)g_strv_length(items);
    TextStyle style = style_of(placing);
    const char *widest = widest_item(placing, items, &style);
    Grid grid = grid_for(placing, widest, &style);
    while (grid.columns * grid.rows < count && style.size > style.min_size) {
        style.size = MAX(style.min_size, style.size * 95 / 100);
        grid = grid_for(placing, widest, &style);
    }

    /* With no room for a whole cell, one cell is tried, and the typesetter says what it needs. */
    int columns = MAX(grid.columns, 1), most_rows = MAX(grid.rows, 1);
    int cells = MIN(MIN(count, MAX_LIST_ITEMS), columns * most_rows);
    int rows = MAX((cells + columns - 1) / columns, 1);
    int height = MIN(placing->area.height / rows, style.size * 3 / 2);
    g_autofree char *rest = g_strdup_printf("+%d more", count - cells + 1);
    for (int i = 0; i < cells; i++) {
        DotBox cell = {placing->area.x + i / rows * grid.pitch, placing->area.y + i % rows * height,
                       grid.pitch - style.size, height};
        const char *text = i == cells - 1 && cells < count ? rest : items[i];
        if (!typesetter_place(placing->typesetter, text, &style, cell, layer, error))
            return false;
    }
    return true;
}
