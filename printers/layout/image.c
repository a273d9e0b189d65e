#include "printers/layout/image.h"

#include "printers/layout/elements.h"

#include <math.h>
#include <png.h>
#include <string.h>

enum { MAX_IMAGE_SIDE = 2000 };

typedef struct {
    int width, height;
    uint8_t greys[];
} Picture;

/* Takes a data: URL too, which is what a browser makes of a file. */
static guchar *decode(const char *base64, gsize *size)
{
    const char *comma = g_str_has_prefix(base64, "data:") ? strchr(base64, ',') : NULL;
    return g_base64_decode(comma ? comma + 1 : base64, size);
}

/* What is transparent becomes white. */
static Picture *read_picture(const char *base64, GError **error)
{
    gsize size = 0;
    g_autofree guchar *file = decode(base64, &size);
    png_image image = {.version = PNG_IMAGE_VERSION};
    if (!png_image_begin_read_from_memory(&image, file, size)) {
        label_fail(error, LABEL_ERROR_TEMPLATE, "the image is not a PNG file in base64");
        return NULL;
    }
    if (image.width > MAX_IMAGE_SIDE || image.height > MAX_IMAGE_SIDE) {
        label_fail(error, LABEL_ERROR_TEMPLATE, "the image is %u x %u pixels; the most is %d x %d",
                   image.width, image.height, MAX_IMAGE_SIDE, MAX_IMAGE_SIDE);
        png_image_free(&image);
        return NULL;
    }
    g_autofree Picture *picture = g_malloc0(sizeof *picture + (size_t)image.width * image.height);
    picture->width = (int)image.width;
    picture->height = (int)image.height;
    image.format = PNG_FORMAT_GRAY;
    if (!png_image_finish_read(&image, &(png_color){255, 255, 255}, picture->greys, 0, NULL)) {
        g_autofree char *reason = g_utf8_make_valid(image.message, -1);
        label_fail(error, LABEL_ERROR_TEMPLATE, "the PNG file is damaged: %s", reason);
        return NULL;
    }
    return g_steal_pointer(&picture);
}

GBytes *image_file(const char *base64, GError **error)
{
    g_autofree Picture *picture = read_picture(base64, error);
    gsize size = 0;
    guchar *file = picture ? decode(base64, &size) : NULL;
    return file ? g_bytes_new_take(file, size) : NULL;
}

/* Whether the pixels under one dot of the picture, scaled to `to`, are on average darker than mid-grey. */
static bool is_dark(const Picture *picture, DotBox to, int x, int y)
{
    int left = x * picture->width / to.width, right = MAX((x + 1) * picture->width / to.width, left + 1);
    int top = y * picture->height / to.height, bottom = MAX((y + 1) * picture->height / to.height, top + 1);
    long sum = 0;
    for (int row = top; row < bottom; row++)
        for (int column = left; column < right; column++)
            sum += picture->greys[row * picture->width + column];
    return sum < 128L * (right - left) * (bottom - top);
}

bool place_image(const Placing *placing, Layer *layer, GError **error)
{
    g_autofree Picture *picture = read_picture(placing->content, error);
    if (!picture)
        return false;
    DotBox area = placing->area;
    double scale = MIN((double)area.width / picture->width, (double)area.height / picture->height);
    DotBox to = {.width = (int)lround(picture->width * scale),
                 .height = (int)lround(picture->height * scale)};
    to.x = area.x + align_offset(placing->element->align, area.width - to.width);
    to.y = area.y + align_offset(placing->element->valign, area.height - to.height);

    g_autoptr(Bitmap) dots = bitmap_new(to.width, to.height);
    for (int y = 0; y < to.height; y++)
        for (int x = 0; x < to.width; x++)
            if (is_dark(picture, to, x, y))
                bitmap_set(dots, x, y);
    guint before = layer->boxes->len;
    layer_add_dots(layer, dots, to.x, to.y);
    return layer->boxes->len > before ||
           label_fail(error, LABEL_ERROR_TEMPLATE, "nothing in the image is dark enough to print");
}
