#include "printers/layout/elements.h"

#include <math.h>

static const double min_bar_height_mm = 3;

/* `first` is the place and size of the top left module. */
static void add_modules(Layer *layer, const LmSymbol *symbol, DotBox first)
{
    for (int y = 0; y < symbol->height; y++) {
        const unsigned char *row = symbol->modules + (size_t)y * symbol->width;
        for (int x = 0; x < symbol->width; x++) {
            int start = x;
            while (x < symbol->width && row[x])
                x++;
            if (x > start)
                layer_add_box(layer, (DotBox){first.x + start * first.width, first.y + y * first.height,
                                              (x - start) * first.width, first.height});
        }
    }
}

static bool refuse_size(const Placing *placing, int width, int height, int module, GError **error)
{
    double scale = dots_per_mm(placing->dpi);
    return label_fail(
        error, LABEL_ERROR_FIT,
        "this %s needs %.1f x %.1f mm with its quiet zones (%d dots a module at %d dpi), but has "
        "%g x %g mm",
        lm_symbology_name(placing->element->symbology), ceil(width / scale * 10) / 10,
        ceil(height / scale * 10) / 10, module, placing->dpi, placing->element->width,
        placing->element->height);
}

bool place_barcode(const Placing *placing, Layer *layer, GError **error)
{
    const Element *element = placing->element;
    g_autoptr(GError) refusal = NULL;
    g_autoptr(LmSymbol) symbol = lm_symbol_encode(element->symbology, placing->content, &refusal);
    if (!symbol)
        return label_fail(error, LABEL_ERROR_DATA, "%s", refusal->message);

    /* A module is a whole number of dots: the most that fit, within the element's range. */
    DotBox area = placing->area;
    bool linear = symbol->height == 1;
    int across = symbol->width + 2 * symbol->quiet_zone, down = symbol->height + 2 * symbol->quiet_zone;
    int smallest = (int)ceil(element->min_module * dots_per_mm(placing->dpi) - 0.05);
    int module = MIN(MAX(dots_from_mm(element->module, placing->dpi), smallest), area.width / across);
    if (!linear)
        module = MIN(module, area.height / down);
    int least_height = linear ? (int)(min_bar_height_mm * dots_per_mm(placing->dpi)) : smallest * down;
    if (module < smallest || area.height < least_height)
        return refuse_size(placing, smallest * across, least_height, smallest, error);

    int quiet = symbol->quiet_zone * module;
    DotBox first = {area.x + quiet + align_offset(element->align, area.width - across * module), area.y,
                    module, area.height};
    if (!linear) {
        first.y += quiet + align_offset(element->valign, area.height - down * module);
        first.height = module;
    }
    add_modules(layer, symbol, first);
    return true;
}
