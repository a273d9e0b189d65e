#include "printers/stock.h"

#include "printers/members.h"

#include <math.h>

enum { MOST_ACROSS_A_ROLL = 4 };

static const double sheet_margin_mm = 3;
/* Sizes are rounded to dots, and makers round theirs to tenths of a millimetre. */
static const double slack_mm = 0.25;

static const struct {
    const char *name;
    double width_mm, height_mm;
} sheets[] = {
    [SHEET_A4] = {"A4", 210, 297},
    [SHEET_LETTER] = {"Letter", 215.9, 279.4},
};

#define AT(field) .name = #field, .offset = offsetof(Stock, field)
static const Member roll_members[] = {
    {AT(width_mm), .type = MEMBER_NUMBER, .min = 10, .max = 305, .required = true},
    {AT(height_mm), .type = MEMBER_NUMBER, .min = 10, .max = 305, .required = true},
    {AT(across), .type = MEMBER_INTEGER, .min = 1, .max = 20},
    {AT(gap_mm), .type = MEMBER_NUMBER, .max = 25},
    {0},
};
static const Member sheet_members[] = {
    {AT(down), .type = MEMBER_INTEGER, .min = 1, .max = 30},
    {AT(left_mm), .type = MEMBER_NUMBER, .max = 300},
    {AT(top_mm), .type = MEMBER_NUMBER, .max = 300},
    {AT(pitch_x_mm), .type = MEMBER_NUMBER, .min = 10, .max = 300},
    {AT(pitch_y_mm), .type = MEMBER_NUMBER, .min = 10, .max = 300},
    {0},
};

/* The labels along one side of a sheet, in millimetres. */
typedef struct {
    double size, pitch;
    double margin; /* SETTING_UNSET to stand in the middle */
    int count;     /* 0 for as many as fit */
} Run;

/* Fills in what is open, and gives whether the labels fit. */
static bool settle_run(Run *run, double length, double least_margin)
{
    double room = run->margin < 0 ? length - 2 * least_margin : length - run->margin;
    if (!run->count)
        run->count = (int)floor((room - run->size + slack_mm) / run->pitch) + 1;
    double used = (run->count - 1) * run->pitch + run->size;
    if (run->margin < 0)
        run->margin = (length - used) / 2;
    return run->count > 0 && run->margin > -slack_mm && run->margin + used <= length + slack_mm;
}

/* Pages have `dpi` dots to the inch, also at 203 dpi, and the places must meet the die-cut to the last row.
 */
static bool plan_sheet(const PrintSettings *settings, int width, int height, Page *page, GError **error)
{
    const Stock *stock = &settings->stock;
    double scale = settings->dpi / 25.4;
    bool known = stock->width_mm > 0;
    Run across = {known ? stock->width_mm : width / scale, stock->pitch_x_mm, stock->left_mm, stock->across};
    Run down = {known ? stock->height_mm : height / scale, stock->pitch_y_mm, stock->top_mm, stock->down};
    across.pitch = across.pitch > 0 ? across.pitch : across.size + stock->gap_mm;
    down.pitch = down.pitch > 0 ? down.pitch : down.size + settings->gap_mm;
    double least_margin = known ? 0 : sheet_margin_mm;
    if (!settle_run(&across, sheets[settings->sheet].width_mm, least_margin) ||
        !settle_run(&down, sheets[settings->sheet].height_mm, least_margin))
        return known
                   ? label_fail(error, LABEL_ERROR_SETTINGS, "the labels of this \"stock\" do not fit on %s",
                                sheets[settings->sheet].name)
                   : label_fail(error, LABEL_ERROR_FIT,
                                "a label of %.0f x %.0f mm does not fit on %s with %g mm margins",
                                across.size, down.size, sheets[settings->sheet].name, sheet_margin_mm);
    if (!known && (fabs(settings->offset_x_mm) > across.margin || fabs(settings->offset_y_mm) > down.margin))
        return label_fail(error, LABEL_ERROR_SETTINGS,
                          "the offset of %g, %g mm would push labels off the sheet", settings->offset_x_mm,
                          settings->offset_y_mm);
    *page = (Page){
        .dpi = settings->dpi,
        .width = (int)lround(sheets[settings->sheet].width_mm * scale),
        .height = (int)lround(sheets[settings->sheet].height_mm * scale),
        .columns = across.count,
        .rows = down.count,
        .left = (across.margin + across.size / 2) * scale - width / 2.0,
        .top = (down.margin + down.size / 2) * scale - height / 2.0,
        .step_x = across.pitch * scale,
        .step_y = down.pitch * scale,
    };
    return true;
}

static bool plan_row(const PrintSettings *settings, int width, int height, Page *page, GError **error)
{
    const Stock *stock = &settings->stock;
    double scale = dots_per_mm(settings->dpi);
    *page = (Page){.dpi = settings->dpi, .width = width, .height = height, .columns = 1, .rows = 1};
    if (stock->width_mm > 0) {
        page->columns = MAX(stock->across, 1);
        page->step_x = (stock->width_mm + stock->gap_mm) * scale;
        page->width = (int)lround((page->columns - 1) * page->step_x + stock->width_mm * scale);
        page->height = dots_from_mm(stock->height_mm, settings->dpi);
        page->left = floor(MAX(dots_from_mm(stock->width_mm, settings->dpi) - width, 0) / 2.0);
        page->top = floor(MAX(page->height - height, 0) / 2.0);
    }
    return settings->head_width_mm == 0 || page->width / scale <= settings->head_width_mm + slack_mm ||
           label_fail(error, LABEL_ERROR_FIT, "%s is %.1f mm wide, and the print head only %g mm",
                      stock->width_mm > 0 ? "the stock" : "the label", page->width / scale,
                      settings->head_width_mm);
}

static bool check_fits(const PrintSettings *settings, int width, int height, GError **error)
{
    const Stock *stock = &settings->stock;
    double across = width / dots_per_mm(settings->dpi), down = height / dots_per_mm(settings->dpi);
    if (stock->width_mm == 0 || (across <= stock->width_mm + slack_mm && down <= stock->height_mm + slack_mm))
        return true;
    bool fits_turned = down <= stock->width_mm + slack_mm && across <= stock->height_mm + slack_mm;
    return label_fail(error, LABEL_ERROR_FIT, "the label is %.0f x %.0f mm, but the stock is %g x %g mm%s",
                      across, down, stock->width_mm, stock->height_mm,
                      fits_turned ? "; it would fit with another \"rotation\"" : "");
}

bool stock_plan(const PrintSettings *settings, int width, int height, Page *page, GError **error)
{
    if (settings->first_position > 1 && settings->sheet == SHEET_NONE)
        return label_fail(error, LABEL_ERROR_SETTINGS, "\"first_position\" needs a \"sheet\"");
    if (!check_fits(settings, width, height, error) ||
        !(settings->sheet == SHEET_NONE ? plan_row : plan_sheet)(settings, width, height, page, error))
        return false;
    return settings->first_position <= page_places(page) ||
           label_fail(error, LABEL_ERROR_SETTINGS, "\"first_position\" is %d, but a sheet has %d places",
                      settings->first_position, page_places(page));
}

static bool check_stock(const PrintSettings *settings, GError **error)
{
    const Stock *stock = &settings->stock;
    if (settings->sheet == SHEET_NONE && (stock->down || stock->left_mm >= 0 || stock->top_mm >= 0 ||
                                          stock->pitch_x_mm > 0 || stock->pitch_y_mm > 0))
        return label_fail(error, LABEL_ERROR_SETTINGS, "rows, margins and pitches need a \"sheet\"");
    if (settings->sheet == SHEET_NONE && stock->across > MOST_ACROSS_A_ROLL)
        return label_fail(error, LABEL_ERROR_SETTINGS, "a roll has at most %d labels across",
                          MOST_ACROSS_A_ROLL);
    if ((stock->pitch_x_mm > 0 && stock->pitch_x_mm < stock->width_mm) ||
        (stock->pitch_y_mm > 0 && stock->pitch_y_mm < stock->height_mm))
        return label_fail(
            error, LABEL_ERROR_SETTINGS,
            "a pitch is the size of a label and its gap together, so it cannot be less than the label");
    Page page = {0};
    return stock_plan(settings, 0, 0, &page, error);
}

bool stock_read(PrintSettings *settings, json_t *object, GError **error)
{
    Stock *stock = &settings->stock;
    json_t *json = json_object_get(object, "stock");
    stock->gap_mm = settings->gap_mm;
    if (!json || json_is_null(json))
        return true;
    if (!members_read(json, roll_members, stock, LABEL_ERROR_SETTINGS, error) ||
        !members_read(json, sheet_members, stock, LABEL_ERROR_SETTINGS, error)) {
        g_prefix_error(error, "stock: ");
        return false;
    }
    /* Labels that stand edge to edge across a roll still have a gap for its sensor. */
    if (!json_is_number(json_object_get(object, "gap_mm")) &&
        (stock->gap_mm > 0 || settings->sheet != SHEET_NONE))
        settings->gap_mm = stock->gap_mm;
    return check_stock(settings, error);
}

int page_places(const Page *page)
{
    return page->columns * page->rows;
}

bool page_equal(const Page *a, const Page *b)
{
    return a->dpi == b->dpi && a->width == b->width && a->height == b->height && a->columns == b->columns &&
           a->rows == b->rows && a->step_x == b->step_x && a->step_y == b->step_y;
}

void page_place(const Page *page, int place, int *x, int *y)
{
    int column = place % page->columns, row = place / page->columns;
    *x = (int)lround(page->left + column * page->step_x);
    *y = (int)lround(page->top + row * page->step_y);
}
