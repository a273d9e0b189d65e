#include "server/platform/telemetry/exposition.h"

void exposition_family(GString *text, const char *name, const char *type, const char *help)
{
    g_string_append_printf(text, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

void exposition_sample(GString *text, const char *name, double value, ...)
{
    g_string_append(text, name);
    va_list labels;
    va_start(labels, value);
    char joint = '{';
    for (const char *label; (label = va_arg(labels, const char *)); joint = ',') {
        g_autoptr(GString) escaped = g_string_new(va_arg(labels, const char *));
        g_string_replace(escaped, "\\", "\\\\", 0);
        g_string_replace(escaped, "\"", "\\\"", 0);
        g_string_replace(escaped, "\n", "\\n", 0);
        g_string_append_printf(text, "%c%s=\"%s\"", joint, label, escaped->str);
    }
    va_end(labels);
    g_string_append_printf(text, "%s %.15g\n", joint == ',' ? "}" : "", value);
}

void exposition_single(GString *text, const char *name, const char *type, const char *help, double value)
{
    exposition_family(text, name, type, help);
    exposition_sample(text, name, value, NULL);
}
