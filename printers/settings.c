#include "printers/settings.h"

#include "printers/language.h"
#include "printers/members.h"
#include "printers/stock.h"

#include <math.h>

static const char *const media_words[] = {"gap", "mark", "continuous", NULL};
static const char *const sheet_words[] = {"none", "a4", "letter", NULL};
static const char *const finish_words[] = {"tear", "peel", "cut", NULL};
static const char *const encoding_words[] = {"z64", "hex", "plain-hex", NULL};

#define AT(field) .name = #field, .offset = offsetof(PrintSettings, field)

PrintSettings print_settings_default(void)
{
    return (PrintSettings){.dpi = DPI_DEFAULT,
                           .darkness = SETTING_UNSET,
                           .speed = SETTING_UNSET,
                           .gap_mm = 3,
                           .finish = FINISH_UNSET,
                           .first_position = 1,
                           .stock = {.gap_mm = 3, .left_mm = SETTING_UNSET, .top_mm = SETTING_UNSET}};
}

static bool check_supported(json_t *object, const char *name, bool supported, const Language *language,
                            GError **error)
{
    json_t *value = json_object_get(object, name);
    return supported || !value || json_is_null(value) ||
           label_fail(error, LABEL_ERROR_SETTINGS, "\"%s\" cannot be set for %s", name, language->name);
}

bool print_settings_read(PrintSettings *settings, const Language *language, json_t *object, GError **error)
{
    const Member members[] = {
        {AT(dpi), .type = MEMBER_INTEGER, .min = DPI_MIN, .max = DPI_MAX},
        {AT(darkness), .type = MEMBER_INTEGER, .max = language->max_darkness},
        {AT(speed), .type = MEMBER_INTEGER, .min = 1, .max = language->max_speed},
        {AT(media), .type = MEMBER_CHOICE, .choices = media_words},
        {AT(gap_mm), .type = MEMBER_NUMBER, .max = 25},
        {AT(rotation), .type = MEMBER_INTEGER, .max = 270},
        {AT(offset_x_mm), .type = MEMBER_NUMBER, .min = -50, .max = 50},
        {AT(offset_y_mm), .type = MEMBER_NUMBER, .min = -50, .max = 50},
        {AT(encoding), .type = MEMBER_CHOICE, .choices = encoding_words},
        {AT(invert), .type = MEMBER_FLAG},
        {AT(sheet), .type = MEMBER_CHOICE, .choices = sheet_words},
        {AT(finish), .type = MEMBER_CHOICE, .choices = finish_words},
        {AT(head_width_mm), .type = MEMBER_NUMBER, .min = 10, .max = 1000},
        {AT(first_position), .type = MEMBER_INTEGER, .min = 1, .max = 1000},
        {0},
    };
    *settings = print_settings_default();
    if (!check_supported(object, "darkness", language->max_darkness > 0, language, error) ||
        !check_supported(object, "speed", language->max_speed > 0, language, error) ||
        !check_supported(object, "finish", language->max_speed > 0, language, error) ||
        !members_read(object, members, settings, LABEL_ERROR_SETTINGS, error))
        return false;
    if (settings->rotation % 90)
        return label_fail(error, LABEL_ERROR_SETTINGS, "\"rotation\" must be 0, 90, 180 or 270");
    return check_supported(object, "sheet", settings->sheet == SHEET_NONE || language->sheets, language,
                           error) &&
           stock_read(settings, object, error);
}

double dots_per_mm(int dpi)
{
    return dpi == 203 ? 8 : dpi / 25.4;
}

int dots_from_mm(double mm, int dpi)
{
    return (int)lround(mm * dots_per_mm(dpi));
}
