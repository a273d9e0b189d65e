#include "printers/layout/elements.h"

/* A thickness is rounded by itself, so that equal lines print equal wherever they stand. */
static int thickness_in_dots(double mm, int dpi)
{
    return MAX(dots_from_mm(mm, dpi), 1);
}

bool place_line(const Placing *placing, Layer *layer, G_GNUC_UNUSED GError **error)
{
    const Element *element = placing->element;
    DotBox box = placing->area;
    if (element->width < element->height)
        box.width = thickness_in_dots(element->width, placing->dpi);
    else
        box.height = thickness_in_dots(element->height, placing->dpi);
    layer_add_box(layer, box);
    return true;
}

bool place_frame(const Placing *placing, Layer *layer, G_GNUC_UNUSED GError **error)
{
    DotBox area = placing->area;
    int edge =
        MIN(thickness_in_dots(placing->element->thickness, placing->dpi), MIN(area.width, area.height));
    layer_add_box(layer, (DotBox){area.x, area.y, area.width, edge});
    layer_add_box(layer, (DotBox){area.x, area.y + area.height - edge, area.width, edge});
    layer_add_box(layer, (DotBox){area.x, area.y, edge, area.height});
    layer_add_box(layer, (DotBox){area.x + area.width - edge, area.y, edge, area.height});
    return true;
}
