#include "printers/output.h"

/* Compressing a label takes nearly as long as drawing it. So bitmaps gather in batches of about this size,
 * and a second thread encodes one batch while the next is drawn. */
enum { BATCH_BYTES = 1 << 20 };

typedef struct {
    const Language *language;
    const PrintSettings *settings;
    GPtrArray *bitmaps;
    size_t size;
} BitmapBatch;

struct Output {
    const Language *language;
    PrintSettings settings;
    GString *bytes;
    void *pages;
    size_t count, largest;
    Page page;          /* the sheet or row that is being filled */
    int next;           /* its next free place */
    Bitmap *row;        /* its dots, in a language of dots; NULL when there are none yet */
    BitmapBatch *batch; /* NULL when no bitmap waits */
    GThread *encoder;   /* at work on the batch before; may be NULL */
};

/* Frees the batch, and gives its bytes as a GString. */
static void *encode_batch(void *data)
{
    BitmapBatch *batch = data;
    GString *bytes = g_string_new(NULL);
    for (guint i = 0; i < batch->bitmaps->len; i++)
        batch->language->write(batch->bitmaps->pdata[i], batch->settings, bytes);
    g_ptr_array_unref(batch->bitmaps);
    g_free(batch);
    return bytes;
}

static void take_bytes(Output *output, GString *bytes)
{
    g_string_append_len(output->bytes, bytes->str, (gssize)bytes->len);
    g_string_free(bytes, TRUE);
}

static void wait_for_encoder(Output *output)
{
    if (output->encoder)
        take_bytes(output, g_thread_join(g_steal_pointer(&output->encoder)));
}

/* Takes over the bitmap. */
static void add_bitmap(Output *output, Bitmap *bitmap)
{
    if (!output->batch) {
        BitmapBatch empty = {output->language, &output->settings,
                             g_ptr_array_new_with_free_func((GDestroyNotify)bitmap_free)};
        output->batch = g_memdup2(&empty, sizeof empty);
    }
    output->batch->size += bitmap_size(bitmap);
    output->largest = MAX(output->largest, bitmap_size(bitmap));
    g_ptr_array_add(output->batch->bitmaps, bitmap);
    if (output->batch->size < BATCH_BYTES)
        return;
    wait_for_encoder(output);
    BitmapBatch *full = g_steal_pointer(&output->batch);
    output->encoder = g_thread_try_new("encoder", encode_batch, full, NULL);
    if (!output->encoder)
        take_bytes(output, encode_batch(full));
}

Output *output_new(const Language *language, const PrintSettings *settings)
{
    Output *output = g_new0(Output, 1);
    output->language = language;
    output->settings = *settings;
    output->bytes = g_string_new(NULL);
    if (language->open)
        output->pages = language->open(output->bytes);
    return output;
}

void output_free(Output *output)
{
    if (!output)
        return;
    if (output->bytes)
        g_bytes_unref(output_finish(output));
    g_free(output);
}

static bool has_offset(const PrintSettings *settings)
{
    return settings->offset_x_mm != 0 || settings->offset_y_mm != 0;
}

static bool check_offset(const Drawing *drawing, const PrintSettings *settings, GError **error)
{
    int width, height;
    cairo_matrix_t placement = drawing_placement(drawing, settings, &width, &height);
    DotBox ink = drawing_ink(drawing);
    double over = 0;
    for (int corner = 0; ink.width && corner < 2; corner++) {
        double x = ink.x + corner * ink.width, y = ink.y + corner * ink.height;
        cairo_matrix_transform_point(&placement, &x, &y);
        over = MAX(over, MAX(-x, x - width));
        over = MAX(over, MAX(-y, y - height));
    }
    return over <= 0 ||
           label_fail(error, LABEL_ERROR_SETTINGS,
                      "the offset of %g, %g mm would push %.1f mm of the print off the label",
                      settings->offset_x_mm, settings->offset_y_mm, over / dots_per_mm(drawing->dpi));
}

static Bitmap *placed_bitmap(const Drawing *drawing, const PrintSettings *settings)
{
    Bitmap *bitmap = drawing_to_bitmap(drawing);
    if (settings->rotation) {
        g_autoptr(Bitmap) upright = bitmap;
        bitmap = bitmap_turn(upright, settings->rotation);
    }
    if (has_offset(settings)) {
        g_autoptr(Bitmap) unmoved = bitmap;
        bitmap = bitmap_new(unmoved->width, unmoved->height);
        bitmap_stamp(bitmap, unmoved, dots_from_mm(settings->offset_x_mm, drawing->dpi),
                     dots_from_mm(settings->offset_y_mm, drawing->dpi), false);
    }
    return bitmap;
}

static void end_row(Output *output)
{
    if (output->row)
        add_bitmap(output, g_steal_pointer(&output->row));
}

static void add_dots(Output *output, const Drawing *drawing, int x, int y)
{
    const Page *page = &output->page;
    g_autoptr(Bitmap) label = placed_bitmap(drawing, &output->settings);
    if (page->columns == 1 && page->width == label->width && page->height == label->height) {
        add_bitmap(output, g_steal_pointer(&label));
        return;
    }
    if (!output->row)
        output->row = bitmap_new(page->width, page->height);
    bitmap_stamp(output->row, label, x, y, false);
}

bool output_add(Output *output, const Drawing *drawing, GError **error)
{
    const Language *language = output->language;
    const PrintSettings *settings = &output->settings;
    if (language->single && output->count)
        return label_fail(error, LABEL_ERROR_SETTINGS, "one %s file holds one label; use pdf or zpl for more",
                          language->name);
    /* On a sheet the offset moves the whole grid of labels. */
    if (has_offset(settings) && settings->sheet == SHEET_NONE && !check_offset(drawing, settings, error))
        return false;
    int width, height, x, y;
    cairo_matrix_t place = drawing_placement(drawing, settings, &width, &height);
    Page page;
    if (!stock_plan(settings, width, height, &page, error))
        return false;

    bool first = !output_room(output) || !page_equal(&page, &output->page);
    if (first) {
        end_row(output);
        output->next = output->count ? 0 : settings->first_position - 1;
    }
    output->page = page;
    page_place(&page, output->next++, &x, &y);
    place.x0 += x;
    place.y0 += y;
    if (language->write)
        add_dots(output, drawing, x, y);
    else
        language->add(output->pages, drawing, &page, &place, first);
    output->count++;
    return true;
}

int output_room(const Output *output)
{
    return page_places(&output->page) - output->next;
}

const Page *output_page(const Output *output)
{
    return &output->page;
}

size_t output_largest_bitmap(const Output *output)
{
    return output->largest;
}

size_t output_size(const Output *output)
{
    return output->bytes->len;
}

GBytes *output_finish(Output *output)
{
    end_row(output);
    wait_for_encoder(output);
    if (output->batch)
        take_bytes(output, encode_batch(g_steal_pointer(&output->batch)));
    if (output->language->close)
        output->language->close(output->pages);
    return g_string_free_to_bytes(g_steal_pointer(&output->bytes));
}

GBytes *output_one(const Language *language, const PrintSettings *settings, const Drawing *drawing,
                   GError **error)
{
    g_autoptr(Output) output = output_new(language, settings);
    return output_add(output, drawing, error) ? output_finish(output) : NULL;
}
