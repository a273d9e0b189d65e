/* PDF, with a label to a page or a grid of labels to a sheet. Bars are shapes on the printer's grid of dots.
 *
 * Cairo's PDF surface is not used: it keeps coordinates to 1/256 point, which is off that grid, and it
 * is several times slower with the boxes of two barcodes than this is with a whole label. */
#include "printers/language.h"

#include "printers/languages/outline.h"
#include "printers/languages/pdf_content.h"

static const double sheet_margin_mm = 3;

static const struct {
    const char *name;
    double width, height; /* inches */
} sheets[] = {
    [SHEET_A4] = {"A4", 210 / 25.4, 297 / 25.4},
    [SHEET_LETTER] = {"Letter", 8.5, 11},
};

/* A page and the places of its labels, in dots. */
typedef struct {
    int dpi, width, height;
    int columns, rows, left, top, step_x, step_y;
} Page;

typedef struct {
    const PrintSettings *settings;
    PdfFile file;
    PdfFonts *fonts;
    unsigned page_tree, resources, page_count;
    GString *page_list;
    GHashTable *forms; /* a drawing's fixed_id -> the object that draws its fixed layer */
    Page page;
    int placed; /* labels on the page so far */
    GString *content;
} Pdf;

static void *open_pdf(const PrintSettings *settings, GString *out)
{
    Pdf *pdf = g_new0(Pdf, 1);
    pdf->settings = settings;
    pdf_file_start(&pdf->file, out);
    pdf->fonts = pdf_fonts_new(&pdf->file);
    pdf->page_tree = pdf_file_reserve(&pdf->file);
    pdf->resources = pdf_file_reserve(&pdf->file);
    pdf->page_list = g_string_new(NULL);
    pdf->forms = g_hash_table_new(NULL, NULL);
    pdf->content = g_string_new(NULL);
    return pdf;
}

/* As many labels as fit, with the gap between them, in the middle of the sheet. */
static bool plan_sheet(const PrintSettings *settings, Page *page, GError **error)
{
    int dpi = page->dpi, width = page->width, height = page->height;
    int gap = dots_from_mm(settings->gap_mm, dpi), margin = dots_from_mm(sheet_margin_mm, dpi);
    page->width = (int)(sheets[settings->sheet].width * dpi + 0.5);
    page->height = (int)(sheets[settings->sheet].height * dpi + 0.5);
    page->step_x = width + gap;
    page->step_y = height + gap;
    page->columns = (page->width - 2 * margin + gap) / page->step_x;
    page->rows = (page->height - 2 * margin + gap) / page->step_y;
    if (page->columns == 0 || page->rows == 0)
        return label_fail(error, LABEL_ERROR_FIT,
                          "a label of %.0f x %.0f mm does not fit on %s with %g mm margins",
                          width / dots_per_mm(dpi), height / dots_per_mm(dpi), sheets[settings->sheet].name,
                          sheet_margin_mm);
    page->left = (page->width + gap - page->columns * page->step_x) / 2;
    page->top = (page->height + gap - page->rows * page->step_y) / 2;
    if (ABS(dots_from_mm(settings->offset_x_mm, dpi)) > page->left ||
        ABS(dots_from_mm(settings->offset_y_mm, dpi)) > page->top)
        return label_fail(error, LABEL_ERROR_SETTINGS,
                          "the offset of %g, %g mm would push labels off the sheet", settings->offset_x_mm,
                          settings->offset_y_mm);
    return true;
}

static void end_page(Pdf *pdf)
{
    if (pdf->placed == 0)
        return;
    g_autoptr(GString) size = g_string_new(NULL);
    append_length(size, pdf->page.width * 72.0 / pdf->page.dpi);
    g_string_append_c(size, ' ');
    append_length(size, pdf->page.height * 72.0 / pdf->page.dpi);
    unsigned content = pdf_file_stream(&pdf->file, "", pdf->content);
    unsigned page = pdf_file_reserve(&pdf->file);
    pdf_file_object(&pdf->file, page,
                    "<</Type/Page/Parent %u 0 R/MediaBox[0 0 %s]/Resources %u 0 R/Contents %u 0 R>>",
                    pdf->page_tree, size->str, pdf->resources, content);
    g_string_append_printf(pdf->page_list, "%u 0 R\n", page);
    pdf->page_count++;
    pdf->placed = 0;
}

/* From here on a unit is a dot, and y runs down from the top of the page. */
static void start_page(Pdf *pdf, const Page *page)
{
    char scale[G_ASCII_DTOSTR_BUF_SIZE];
    g_ascii_formatd(scale, sizeof scale, "%.10f", 72.0 / page->dpi);
    pdf->page = *page;
    g_string_printf(pdf->content, "%s 0 0 -%s 0 ", scale, scale);
    append_length(pdf->content, page->height * 72.0 / page->dpi);
    g_string_append(pdf->content, " cm\n");
}

static unsigned form_of(Pdf *pdf, const Drawing *drawing)
{
    unsigned form = GPOINTER_TO_UINT(g_hash_table_lookup(pdf->forms, GUINT_TO_POINTER(drawing->fixed_id)));
    if (form)
        return form;
    g_autoptr(GString) content = g_string_new(NULL);
    pdf_content_append(&drawing->fixed, pdf->fonts, content);
    g_autofree char *entries = g_strdup_printf("/Type/XObject/Subtype/Form/BBox[0 0 %d %d]/Resources %u 0 R",
                                               drawing->width, drawing->height, pdf->resources);
    form = pdf_file_stream(&pdf->file, entries, content);
    g_hash_table_insert(pdf->forms, GUINT_TO_POINTER(drawing->fixed_id), GUINT_TO_POINTER(form));
    return form;
}

static bool add_label(void *pages, const Drawing *drawing, GError **error)
{
    Pdf *pdf = pages;
    Page page = {.dpi = drawing->dpi, .columns = 1, .rows = 1};
    cairo_matrix_t place = drawing_placement(drawing, pdf->settings, &page.width, &page.height);
    if (pdf->settings->sheet != SHEET_NONE && !plan_sheet(pdf->settings, &page, error))
        return false;
    if (pdf->placed == page.columns * page.rows || memcmp(&page, &pdf->page, sizeof page) != 0)
        end_page(pdf);
    if (pdf->placed == 0)
        start_page(pdf, &page);

    int x = (int)place.x0 + page.left + pdf->placed % page.columns * page.step_x;
    int y = (int)place.y0 + page.top + pdf->placed / page.columns * page.step_y;
    g_string_append_printf(pdf->content, "q %d %d %d %d %d %d cm /X%u Do\n", (int)place.xx, (int)place.yx,
                           (int)place.xy, (int)place.yy, x, y, form_of(pdf, drawing));
    pdf_content_append(&drawing->variable, pdf->fonts, pdf->content);
    g_string_append(pdf->content, "Q\n");
    pdf->placed++;
    return true;
}

static int room_on_page(const void *pages)
{
    const Pdf *pdf = pages;
    return pdf->page.columns * pdf->page.rows - pdf->placed;
}

static void close_pdf(void *pages)
{
    Pdf *pdf = pages;
    end_page(pdf);
    g_autoptr(GString) resources = g_string_new("/Font<<");
    pdf_fonts_end(pdf->fonts, resources);
    g_string_append(resources, ">>/XObject<<");
    g_autoptr(GList) forms = g_hash_table_get_values(pdf->forms);
    for (GList *form = forms; form; form = form->next)
        g_string_append_printf(resources, "/X%u %u 0 R", GPOINTER_TO_UINT(form->data),
                               GPOINTER_TO_UINT(form->data));
    pdf_file_object(&pdf->file, pdf->resources, "<<%s>>>>", resources->str);
    pdf_file_object(&pdf->file, pdf->page_tree, "<</Type/Pages/Count %u/Kids[\n%s]>>", pdf->page_count,
                    pdf->page_list->str);
    pdf_file_end(&pdf->file, pdf->page_tree);

    g_hash_table_unref(pdf->forms);
    g_string_free(pdf->page_list, TRUE);
    g_string_free(pdf->content, TRUE);
    g_free(pdf);
}

const Language pdf_language[] = {{
    .name = "pdf",
    .media_type = "application/pdf",
    .ipp_format = "application/pdf",
    .open = open_pdf,
    .add = add_label,
    .room = room_on_page,
    .close = close_pdf,
}};
