/* A 1-bit PNG that states its resolution: the very dots that a label printer gets. */
#include "printers/language.h"

#include <math.h>
#include <png.h>

static void append(png_structp png, png_bytep bytes, size_t size)
{
    g_string_append_len(png_get_io_ptr(png), (const char *)bytes, (gssize)size);
}

static void flush_nothing(G_GNUC_UNUSED png_structp png)
{
}

/* Writing a valid image to memory fails only for lack of memory, which ends the program everywhere. */
static void fail(G_GNUC_UNUSED png_structp png, png_const_charp message)
{
    g_error("cannot write a PNG: %s", message);
}

static void write_png(const Bitmap *bitmap, const PrintSettings *settings, GString *out)
{
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, fail, NULL);
    png_infop info = png_create_info_struct(png);
    png_uint_32 per_metre = (png_uint_32)lround(settings->dpi / 0.0254);
    png_set_write_fn(png, out, append, flush_nothing);
    png_set_IHDR(png, info, bitmap->width, bitmap->height, 1, PNG_COLOR_TYPE_GRAY, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_pHYs(png, info, per_metre, per_metre, PNG_RESOLUTION_METER);
    png_write_info(png, info);
    png_set_invert_mono(png);
    for (int y = 0; y < bitmap->height; y++)
        png_write_row(png, bitmap_row(bitmap, y));
    png_write_end(png, info);
    png_destroy_write_struct(&png, &info);
}

const Language png_language[] = {{
    .name = "png",
    .media_type = "image/png",
    .single = true,
    .write = write_png,
}};
