#include "printers/error.h"

G_DEFINE_QUARK(lotmark_label_error, label_error)

bool label_fail(GError **error, LabelError code, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_propagate_error(error, g_error_new_valist(LABEL_ERROR, code, format, values));
    va_end(values);
    return false;
}
