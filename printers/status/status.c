#include "printers/status/status.h"

static const struct {
    Reason reason;
    const char *name;
    const char *words;
} REASONS[] = {
    {REASON_OFFLINE, "offline", "offline"},           {REASON_HEAD_OPEN, "head_open", "head open"},
    {REASON_PAPER_JAM, "paper_jam", "paper jam"},     {REASON_PAPER_OUT, "paper_out", "paper out"},
    {REASON_RIBBON_OUT, "ribbon_out", "ribbon out"},  {REASON_TOO_HOT, "too_hot", "head too hot"},
    {REASON_FAULT, "fault", "printer fault"},         {REASON_PAUSED, "paused", "paused"},
    {REASON_NO_ANSWER, "no_answer", "not answering"}, {REASON_STALLED, "stalled", "not taking data"},
};

void status_set(PrinterStatus *status, unsigned reasons, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *text = g_strdup_vprintf(format, values);
    va_end(values);

    *status = (PrinterStatus){.reasons = reasons};
    g_strlcpy(status->detail, text, sizeof status->detail);
    const char *end = NULL;
    g_utf8_validate(status->detail, -1, &end);
    status->detail[end - status->detail] = '\0';
}

GStrv status_names(const PrinterStatus *status)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    for (size_t i = 0; i < G_N_ELEMENTS(REASONS); i++)
        if (status->reasons & REASONS[i].reason)
            g_strv_builder_add(names, REASONS[i].name);
    return g_strv_builder_end(names);
}

char *status_words(const PrinterStatus *status)
{
    GString *words = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(REASONS); i++)
        if (status->reasons & REASONS[i].reason)
            g_string_append_printf(words, "%s%s", words->len ? ", " : "", REASONS[i].words);
    if (!words->len)
        g_string_append(words, status->busy ? "printing" : "ready");
    if (*status->detail)
        g_string_append_printf(words, ": %s", status->detail);
    words->str[0] = g_ascii_toupper(words->str[0]);
    return g_string_free(words, false);
}
