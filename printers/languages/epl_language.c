/* EPL2, for Eltron and older Zebra desktop printers. */
#include "printers/language.h"

static void write_epl(const Bitmap *bitmap, const PrintSettings *settings, GString *out)
{
    static const char *const modes[] = {
        [FINISH_TEAR] = "O\nJF\n", [FINISH_PEEL] = "OP\n", [FINISH_CUT] = "OC\n"};
    /* The empty line ends any command that was left unfinished. N, q and Q each clear the image. */
    int gap = settings->media == MEDIA_CONTINUOUS ? 0 : dots_from_mm(settings->gap_mm, settings->dpi);
    g_string_append_printf(out, "\nN\nq%d\nQ%d,%s%d%s\n", bitmap->stride * 8, bitmap->height,
                           settings->media == MEDIA_MARK ? "B" : "", gap,
                           settings->media == MEDIA_MARK ? "+0" : "");
    if (settings->darkness != SETTING_UNSET)
        g_string_append_printf(out, "D%d\n", settings->darkness);
    if (settings->speed != SETTING_UNSET)
        g_string_append_printf(out, "S%d\n", settings->speed);
    if (settings->finish != FINISH_UNSET)
        g_string_append(out, modes[settings->finish]);
    g_string_append_printf(out, "GW0,0,%d,%d,", bitmap->stride, bitmap->height);
    bitmap_append(bitmap, !settings->invert, out);
    g_string_append(out, "\nP1\n");
}

const Language epl_language[] = {{
    .name = "epl",
    .media_type = "application/vnd.eltron-epl",
    .ipp_format = "application/vnd.eltron-epl",
    .max_darkness = 15,
    .max_speed = 6,
    .write = write_epl,
}};
