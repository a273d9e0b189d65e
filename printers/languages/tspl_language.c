/* TSPL, for TSC printers and those that follow them. */
#include "printers/language.h"

#include <math.h>

static void append_mm(GString *out, const char *before, double mm)
{
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    g_ascii_formatd(number, sizeof number, "%g", round(mm * 10) / 10);
    g_string_append_printf(out, "%s%s mm", before, number);
}

static void write_tspl(const Bitmap *bitmap, const PrintSettings *settings, GString *out)
{
    static const char *const modes[] = {
        [FINISH_TEAR] = "SET PEEL OFF\r\nSET CUTTER OFF\r\nSET TEAR ON\r\n",
        [FINISH_PEEL] = "SET CUTTER OFF\r\nSET PEEL ON\r\n",
        [FINISH_CUT] = "SET PEEL OFF\r\nSET CUTTER 1\r\n",
    };
    append_mm(out, "SIZE ", bitmap->width / dots_per_mm(settings->dpi));
    append_mm(out, ",", bitmap->height / dots_per_mm(settings->dpi));
    append_mm(out, settings->media == MEDIA_MARK ? "\r\nBLINE " : "\r\nGAP ",
              settings->media == MEDIA_CONTINUOUS ? 0 : settings->gap_mm);
    g_string_append(out, ",0 mm\r\nDIRECTION 0,0\r\nREFERENCE 0,0\r\n");
    if (settings->darkness != SETTING_UNSET)
        g_string_append_printf(out, "DENSITY %d\r\n", settings->darkness);
    if (settings->speed != SETTING_UNSET)
        g_string_append_printf(out, "SPEED %d\r\n", settings->speed);
    if (settings->finish != FINISH_UNSET)
        g_string_append(out, modes[settings->finish]);
    g_string_append_printf(out, "CLS\r\nBITMAP 0,0,%d,%d,0,", bitmap->stride, bitmap->height);
    bitmap_append(bitmap, !settings->invert, out);
    g_string_append(out, "\r\nPRINT 1,1\r\n");
}

const Language tspl_language[] = {{
    .name = "tspl",
    .media_type = "application/vnd.tsc-tspl",
    .ipp_format = "application/vnd.tsc-tspl",
    .max_darkness = 15,
    .max_speed = 14,
    .write = write_tspl,
}};
