#include "server/plant/reports/letterhead.h"

#include "printers/layout/image.h"

#define LOGO_WIDTH 150.0
#define LOGO_HEIGHT 42.0
#define GAP 16.0

typedef struct {
    const guint8 *bytes;
    gsize left;
} Source;

static cairo_status_t read_bytes(void *user, unsigned char *bytes, unsigned length)
{
    Source *source = user;
    if (length > source->left)
        return CAIRO_STATUS_READ_ERROR;
    memcpy(bytes, source->bytes, length);
    source->bytes += length;
    source->left -= length;
    return CAIRO_STATUS_SUCCESS;
}

static void draw_logo(const Paper *paper, const char *base64, double top)
{
    g_autoptr(GBytes) file = paper->cairo ? image_file(base64, NULL) : NULL;
    if (!file)
        return;
    Source source = {.bytes = g_bytes_get_data(file, NULL), .left = g_bytes_get_size(file)};
    cairo_surface_t *logo = cairo_image_surface_create_from_png_stream(read_bytes, &source);
    if (cairo_surface_status(logo) == CAIRO_STATUS_SUCCESS) {
        double width = cairo_image_surface_get_width(logo), height = cairo_image_surface_get_height(logo);
        double scale = MIN(LOGO_WIDTH / width, LOGO_HEIGHT / height);
        cairo_save(paper->cairo);
        cairo_translate(paper->cairo, PAGE_WIDTH - PAGE_MARGIN - width * scale, top);
        cairo_scale(paper->cairo, scale, scale);
        cairo_set_source_surface(paper->cairo, logo, 0, 0);
        cairo_paint(paper->cairo);
        cairo_restore(paper->cairo);
    }
    cairo_surface_destroy(logo);
}

double letterhead_draw(const Paper *paper, json_t *letterhead, double top)
{
    const char *name = json_string_value(json_object_get(letterhead, "name"));
    const char *address = json_string_value(json_object_get(letterhead, "address"));
    const char *logo = json_string_value(json_object_get(letterhead, "logo"));
    if (!name)
        return 0;
    double width = PAGE_TEXT_WIDTH - (logo ? LOGO_WIDTH + GAP : 0);
    double height = page_put(paper, name, (TextStyle){.size = 12, .bold = true}, PAGE_MARGIN, top, width) + 2;
    if (address)
        height += page_put(paper, address, (TextStyle){.size = 8.5, .faint = true}, PAGE_MARGIN, top + height,
                           width);
    if (logo)
        draw_logo(paper, logo, top);
    return MAX(height, logo ? LOGO_HEIGHT : 0) + GAP;
}
