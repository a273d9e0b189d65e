#include "printers/languages/pdf_file.h"

#include "printers/languages/deflate.h"

void pdf_file_start(PdfFile *file, GString *out)
{
    file->out = out;
    file->offsets = g_array_new(FALSE, TRUE, sizeof(size_t));
    g_string_append(out, "%PDF-1.6\n%\xE2\xE3\xCF\xD3\n");
}

unsigned pdf_file_reserve(PdfFile *file)
{
    return g_array_set_size(file->offsets, file->offsets->len + 1)->len;
}

static void begin_object(PdfFile *file, unsigned number)
{
    g_array_index(file->offsets, size_t, number - 1) = file->out->len;
    g_string_append_printf(file->out, "%u 0 obj\n", number);
}

void pdf_file_object(PdfFile *file, unsigned number, const char *format, ...)
{
    begin_object(file, number);
    va_list values;
    va_start(values, format);
    g_string_append_vprintf(file->out, format, values);
    va_end(values);
    g_string_append(file->out, "\nendobj\n");
}

unsigned pdf_file_stream(PdfFile *file, const char *entries, const GString *content)
{
    g_autoptr(GString) packed = g_string_new(NULL);
    deflate_append(content->str, content->len, packed);
    unsigned number = pdf_file_reserve(file);
    begin_object(file, number);
    g_string_append_printf(file->out, "<<%s/Filter/FlateDecode/Length %zu>>\nstream\n", entries, packed->len);
    g_string_append_len(file->out, packed->str, (gssize)packed->len);
    g_string_append(file->out, "\nendstream\nendobj\n");
    return number;
}

void pdf_file_end(PdfFile *file, unsigned page_tree)
{
    /* "Fit to page" would take the bars off the printer's grid. */
    unsigned catalog = pdf_file_reserve(file);
    pdf_file_object(file, catalog, "<</Type/Catalog/Pages %u 0 R/ViewerPreferences<</PrintScaling/None>>>>",
                    page_tree);
    size_t table = file->out->len;
    g_string_append_printf(file->out, "xref\n0 %u\n0000000000 65535 f \n", catalog + 1);
    for (unsigned i = 0; i < catalog; i++)
        g_string_append_printf(file->out, "%010zu 00000 n \n", g_array_index(file->offsets, size_t, i));
    g_string_append_printf(file->out, "trailer\n<</Size %u/Root %u 0 R>>\nstartxref\n%zu\n%%%%EOF\n",
                           catalog + 1, catalog, table);
    g_clear_pointer(&file->offsets, g_array_unref);
}
