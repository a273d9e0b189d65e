/* PDF, with a label to a page or a grid of labels to a sheet. Bars are shapes on the printer's grid of dots.
 *
 * Cairo's PDF surface is not used: it keeps coordinates to 1/256 point, which is off that grid, and it
 * is several times slower with the boxes of two barcodes than this is with a whole label. */
#include "printers/language.h"

#include "printers/languages/outline.h"
#include "printers/languages/pdf_content.h"

typedef struct {
    PdfFile file;
    PdfFonts *fonts;
    unsigned page_tree, resources, page_count;
    GString *page_list;
    GHashTable *forms; /* a drawing's fixed_id -> the object that draws its fixed layer */
    Page page;
    GString *content; /* of that page; empty before the first */
} Pdf;

static void *open_pdf(GString *out)
{
    Pdf *pdf = g_new0(Pdf, 1);
    pdf_file_start(&pdf->file, out);
    pdf->fonts = pdf_fonts_new(&pdf->file);
    pdf->page_tree = pdf_file_reserve(&pdf->file);
    pdf->resources = pdf_file_reserve(&pdf->file);
    pdf->page_list = g_string_new(NULL);
    pdf->forms = g_hash_table_new(NULL, NULL);
    pdf->content = g_string_new(NULL);
    return pdf;
}

static void end_page(Pdf *pdf)
{
    if (pdf->content->len == 0)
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

static void add_label(void *pages, const Drawing *drawing, const Page *page, const cairo_matrix_t *place,
                      bool first)
{
    Pdf *pdf = pages;
    if (first) {
        end_page(pdf);
        start_page(pdf, page);
    }
    g_string_append_printf(pdf->content, "q %d %d %d %d %d %d cm /X%u Do\n", (int)place->xx, (int)place->yx,
                           (int)place->xy, (int)place->yy, (int)place->x0, (int)place->y0,
                           form_of(pdf, drawing));
    pdf_content_append(&drawing->variable, pdf->fonts, pdf->content);
    g_string_append(pdf->content, "Q\n");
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
    .sheets = true,
    .open = open_pdf,
    .add = add_label,
    .close = close_pdf,
}};
