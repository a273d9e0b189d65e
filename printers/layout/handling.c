/* Handling marks for packages, drawn after the descriptions in ISO 780. Each is a square of 100 x 100 units.
 */
#include "printers/layout/elements.h"

enum { UNITS = 100, MOST_MARKS = 8, STROKE = 5 };

static const double least_side_mm = 6;

typedef struct {
    const char *name;
    const char *numbers; /* the names of those that follow it, for an error; NULL when none do */
    void (*draw)(cairo_t *cairo);
    const char *unit;
    DotBox places[2]; /* of the numbers, in units */
} Mark;

static void polygon(cairo_t *cairo, const int (*corners)[2], size_t count)
{
    cairo_new_sub_path(cairo);
    for (size_t i = 0; i < count; i++)
        cairo_line_to(cairo, corners[i][0], corners[i][1]);
    cairo_close_path(cairo);
}

static void line(cairo_t *cairo, int x, int y, int to_x, int to_y)
{
    cairo_move_to(cairo, x, y);
    cairo_line_to(cairo, to_x, to_y);
    cairo_stroke(cairo);
}

/* Two arrows above a bar. */
static void draw_this_way_up(cairo_t *cairo)
{
    for (int x = 30; x <= 70; x += 40) {
        const int arrow[][2] = {{x, 4},      {x + 16, 38}, {x + 6, 38}, {x + 6, 80},
                                {x - 6, 80}, {x - 6, 38},  {x - 16, 38}};
        polygon(cairo, arrow, G_N_ELEMENTS(arrow));
    }
    cairo_rectangle(cairo, 12, 86, 76, 10);
    cairo_fill(cairo);
}

/* An umbrella in the rain. */
static void draw_keep_dry(cairo_t *cairo)
{
    cairo_move_to(cairo, 6, 60);
    cairo_curve_to(cairo, 14, 18, 86, 18, 94, 60);
    for (int x = 94; x > 6; x -= 22)
        cairo_curve_to(cairo, x - 6, 51, x - 16, 51, x - 22, 60);
    cairo_fill(cairo);
    cairo_move_to(cairo, 50, 22);
    cairo_arc(cairo, 42, 86, 8, 0, G_PI);
    cairo_stroke(cairo);
    line(cairo, 66, 4, 62, 16);
    line(cairo, 80, 10, 76, 22);
    line(cairo, 94, 18, 90, 30);
}

/* A wine glass. */
static void draw_fragile(cairo_t *cairo)
{
    cairo_move_to(cairo, 26, 4);
    cairo_line_to(cairo, 74, 4);
    cairo_curve_to(cairo, 78, 38, 70, 54, 54, 58);
    cairo_line_to(cairo, 54, 85);
    cairo_line_to(cairo, 72, 92);
    cairo_line_to(cairo, 72, 96);
    cairo_line_to(cairo, 28, 96);
    cairo_line_to(cairo, 28, 92);
    cairo_line_to(cairo, 46, 85);
    cairo_line_to(cairo, 46, 58);
    cairo_curve_to(cairo, 30, 54, 22, 38, 26, 4);
    cairo_fill(cairo);
}

/* A crossed-out box above the number, above the bottom box. */
static void draw_stack_limit(cairo_t *cairo)
{
    cairo_rectangle(cairo, 22, 75, 56, 21);
    cairo_fill(cairo);
    cairo_set_line_width(cairo, STROKE - 1);
    cairo_rectangle(cairo, 24, 7, 52, 19);
    cairo_stroke(cairo);
    line(cairo, 14, 3, 86, 30);
    line(cairo, 14, 30, 86, 3);
}

/* A thermometer, with the least temperature low on its left, and the greatest high on its right. */
static void draw_temperature(cairo_t *cairo)
{
    cairo_arc(cairo, 50, 84, 12, 0, 2 * G_PI);
    cairo_rectangle(cairo, 45, 44, 10, 34);
    cairo_fill(cairo);
    cairo_set_line_width(cairo, STROKE - 2);
    cairo_move_to(cairo, 45, 78);
    cairo_arc(cairo, 50, 10, 5, G_PI, 0);
    cairo_line_to(cairo, 55, 78);
    cairo_stroke(cairo);
    line(cairo, 2, 68, 45, 68);
    line(cairo, 55, 34, 98, 34);
}

static const Mark marks[] = {
    {.name = "this-way-up", .draw = draw_this_way_up},
    {.name = "keep-dry", .draw = draw_keep_dry},
    {.name = "fragile", .draw = draw_fragile},
    {.name = "stack-limit",
     .numbers = "N",
     .draw = draw_stack_limit,
     .unit = "",
     .places = {{10, 30, 80, 46}}},
    {.name = "temperature",
     .numbers = "MIN MAX",
     .draw = draw_temperature,
     .unit = "°C",
     .places = {{0, 38, 42, 28}, {58, 4, 42, 28}}},
};

static void add_picture(const Mark *mark, DotBox square, Layer *layer)
{
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_A8, square.width, square.height);
    cairo_t *cairo = cairo_create(surface);
    cairo_scale(cairo, (double)square.width / UNITS, (double)square.height / UNITS);
    cairo_set_line_width(cairo, STROKE);
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
    mark->draw(cairo);
    cairo_destroy(cairo);
    g_autoptr(Bitmap) dots = bitmap_from_surface(surface);
    cairo_surface_destroy(surface);
    layer_add_dots(layer, dots, square.x, square.y);
}

static bool add_number(const Placing *placing, const char *text, DotBox place, DotBox square, Layer *layer,
                       GError **error)
{
    int side = square.width;
    DotBox area = {square.x + place.x * side / UNITS, square.y + place.y * side / UNITS,
                   place.width * side / UNITS, place.height * side / UNITS};
    TextStyle style = {.font = "narrow",
                       .size = area.height,
                       .min_size = area.height / 2,
                       .align = ALIGN_MIDDLE,
                       .valign = ALIGN_MIDDLE,
                       .bold = true};
    return typesetter_place(placing->typesetter, text, &style, area, layer, error);
}

static bool refuse_mark(const char *text, GError **error)
{
    g_autoptr(GString) known = g_string_new(NULL);
    for (const Mark *mark = marks; mark < marks + G_N_ELEMENTS(marks); mark++)
        g_string_append_printf(known, "%s%s%s%s", known->len ? ", " : "", mark->name,
                               mark->numbers ? " " : "", mark->numbers ? mark->numbers : "");
    return label_fail(error, LABEL_ERROR_DATA, "\"%s\" is no handling mark; the marks are %s", text,
                      known->str);
}

/* `text` is such as "stack-limit 3". */
static bool add_mark(const Placing *placing, const char *text, DotBox square, Layer *layer, GError **error)
{
    g_auto(GStrv) words = g_regex_split_simple(" +", text, 0, 0);
    const Mark *mark = marks;
    while (mark < marks + G_N_ELEMENTS(marks) && g_strcmp0(mark->name, words[0]) != 0)
        mark++;
    if (mark == marks + G_N_ELEMENTS(marks))
        return refuse_mark(text, error);
    guint count = (mark->places[0].width > 0) + (mark->places[1].width > 0);
    if (g_strv_length(words) != count + 1)
        return refuse_mark(text, error);
    add_picture(mark, square, layer);
    for (guint i = 0; i < count; i++) {
        g_autofree char *number = g_strconcat(words[i + 1], mark->unit, NULL);
        if (!g_regex_match_simple("^[-+]?[0-9]+(\\.[0-9]+)?$", words[i + 1], 0, 0))
            return refuse_mark(text, error);
        if (!add_number(placing, number, mark->places[i], square, layer, error))
            return false;
    }
    return true;
}

/* The marks stand in a row, as large as the area allows. */
bool place_handling(const Placing *placing, Layer *layer, GError **error)
{
    g_auto(GStrv) texts = g_strsplit(placing->content, ",", MOST_MARKS);
    int count = (int)g_strv_length(texts), gap = dots_from_mm(1, placing->dpi);
    DotBox area = placing->area;
    int side = MIN(area.height, (area.width + gap) / MAX(count, 1) - gap);
    if (side < dots_from_mm(least_side_mm, placing->dpi))
        return label_fail(error, LABEL_ERROR_FIT, "these marks need %g x %g mm",
                          count * (least_side_mm + 1) - 1, least_side_mm);
    DotBox square = {area.x + align_offset(placing->element->align, area.width - count * (side + gap) + gap),
                     area.y + align_offset(placing->element->valign, area.height - side), side, side};
    for (int i = 0; i < count; i++, square.x += side + gap)
        if (!add_mark(placing, g_strstrip(texts[i]), square, layer, error))
            return false;
    return true;
}
