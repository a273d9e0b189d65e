#include "printers/bitmap.h"

#include <string.h>

Bitmap *bitmap_new(int width, int height)
{
    int stride = (width + 7) / 8;
    Bitmap *bitmap = g_malloc0(sizeof *bitmap + (size_t)stride * height);
    bitmap->width = width;
    bitmap->height = height;
    bitmap->stride = stride;
    return bitmap;
}

Bitmap *bitmap_from_surface(cairo_surface_t *surface)
{
    cairo_surface_flush(surface);
    Bitmap *dots =
        bitmap_new(cairo_image_surface_get_width(surface), cairo_image_surface_get_height(surface));
    const unsigned char *row = cairo_image_surface_get_data(surface);
    for (int y = 0; row && y < dots->height; y++, row += cairo_image_surface_get_stride(surface))
        for (int x = 0; x < dots->width; x++)
            if (row[x] >= 128)
                bitmap_set(dots, x, y);
    return dots;
}

Bitmap *bitmap_copy(const Bitmap *bitmap)
{
    return g_memdup2(bitmap, sizeof *bitmap + bitmap_size(bitmap));
}

void bitmap_free(Bitmap *bitmap)
{
    g_free(bitmap);
}

size_t bitmap_size(const Bitmap *bitmap)
{
    return (size_t)bitmap->stride * bitmap->height;
}

const uint8_t *bitmap_row(const Bitmap *bitmap, int y)
{
    return bitmap->bits + (size_t)y * bitmap->stride;
}

static uint8_t *row_of(Bitmap *bitmap, int y)
{
    return bitmap->bits + (size_t)y * bitmap->stride;
}

bool bitmap_get(const Bitmap *bitmap, int x, int y)
{
    return bitmap_row(bitmap, y)[x / 8] & (0x80 >> (x % 8));
}

void bitmap_set(Bitmap *bitmap, int x, int y)
{
    row_of(bitmap, y)[x / 8] |= 0x80 >> (x % 8);
}

DotBox bitmap_ink(const Bitmap *bitmap)
{
    int left = bitmap->width, right = -1, top = bitmap->height, bottom = -1;
    for (int y = 0; y < bitmap->height; y++)
        for (int i = 0; i < bitmap->stride; i++) {
            uint8_t byte = bitmap_row(bitmap, y)[i];
            if (!byte)
                continue;
            left = MIN(left, i * 8 + 7 - g_bit_nth_msf(byte, 8));
            right = MAX(right, i * 8 + 7 - g_bit_nth_lsf(byte, -1));
            top = MIN(top, y);
            bottom = y;
        }
    return bottom < 0 ? (DotBox){0} : (DotBox){left, top, right - left + 1, bottom - top + 1};
}

void bitmap_fill(Bitmap *bitmap, DotBox box)
{
    int left = MAX(box.x, 0), right = MIN(box.x + box.width, bitmap->width) - 1;
    int top = MAX(box.y, 0), end = MIN(box.y + box.height, bitmap->height);
    if (left > right)
        return;
    int first = left / 8, last = right / 8;
    uint8_t head = 0xFF >> (left % 8), tail = (uint8_t)(0xFF << (7 - right % 8));
    if (first == last)
        head = tail = head & tail;
    for (int y = top; y < end; y++) {
        uint8_t *row = row_of(bitmap, y);
        row[first] |= head;
        row[last] |= tail;
        if (last - first > 1)
            memset(row + first + 1, 0xFF, last - first - 1);
    }
}

void bitmap_stamp(Bitmap *bitmap, const Bitmap *stamp, int x, int y, bool white)
{
    int shift = (x % 8 + 8) % 8, first = (x - shift) / 8, stride = bitmap->stride, bytes = stamp->stride;
    int start = MAX(0, -first), stop = MIN(bytes + 1, stride - first),
        end = MIN(stamp->height, bitmap->height - y);
    uint8_t unpadded = (uint8_t)(0xFF << (stride * 8 - bitmap->width));
    for (int line = MAX(0, -y); line < end && start < stop; line++) {
        const uint8_t *from = bitmap_row(stamp, line);
        uint8_t *row = row_of(bitmap, y + line);
        unsigned pair = start ? from[start - 1] : 0;
        for (int i = start; i < stop; i++) {
            pair = pair << 8 | (i < bytes ? from[i] : 0);
            uint8_t dots = (uint8_t)(pair >> shift);
            row[first + i] = white ? row[first + i] & ~dots : row[first + i] | dots;
        }
        row[stride - 1] &= unpadded;
    }
}

Bitmap *bitmap_turn(const Bitmap *bitmap, int degrees)
{
    if (degrees == 0)
        return bitmap_copy(bitmap);
    int width = bitmap->width, height = bitmap->height;
    Bitmap *turned = degrees == 180 ? bitmap_new(width, height) : bitmap_new(height, width);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++) {
            if (!bitmap_get(bitmap, x, y))
                continue;
            if (degrees == 90)
                bitmap_set(turned, height - 1 - y, x);
            else if (degrees == 180)
                bitmap_set(turned, width - 1 - x, height - 1 - y);
            else
                bitmap_set(turned, y, width - 1 - x);
        }
    return turned;
}

void bitmap_append(const Bitmap *bitmap, bool zero_is_black, GString *out)
{
    size_t start = out->len, size = bitmap_size(bitmap);
    g_string_set_size(out, start + size);
    uint8_t *to = (uint8_t *)out->str + start, flip = zero_is_black ? 0xFF : 0;
    for (size_t i = 0; i < size; i++)
        to[i] = bitmap->bits[i] ^ flip;
}
