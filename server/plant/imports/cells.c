#include "server/plant/imports/cells.h"

#include "server/platform/contract/code.h"
#include "server/platform/contract/openapi.h"
#include "server/platform/contract/validate.h"
#include "server/platform/tables/heading.h"

enum { SHOWN_CHARACTERS = 40 };

/* "pass", "fail" or NULL. */
static const char *result_word(const char *text)
{
    static const char *const words[][2] = {
        {"pass", "pass"},   {"fail", "fail"},   {"ok", "pass"},   {"ng", "fail"},   {"passed", "pass"},
        {"failed", "fail"}, {"good", "pass"},   {"nok", "fail"},  {"p", "pass"},    {"f", "fail"},
        {"합격", "pass"},   {"불합격", "fail"}, {"양품", "pass"}, {"불량", "fail"}, {"合格", "pass"},
        {"不合格", "fail"}, {"良品", "pass"},   {"不良", "fail"}};
    g_autofree char *plain = g_str_is_ascii(text) ? NULL : g_utf8_normalize(text, -1, G_NORMALIZE_NFKC);
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        if (g_ascii_strcasecmp(plain ? plain : text, words[i][0]) == 0)
            return words[i][1];
    return NULL;
}

static int column_of_type(const Cells *cells, FieldType type)
{
    for (int i = 0; cells->kind->fields[i].name; i++)
        if (cells->kind->fields[i].type == type)
            return cells->columns->of_field[i];
    return -1;
}

bool cells_start(Cells *cells, const TableReader *reader, GError **error)
{
    const char *order = member_text(cells->job->args, "date_order");
    const char *mark = member_text(cells->job->args, "decimal");
    cells->header = table_reader_header(reader);
    cells->dates.from_1904 = table_reader_counts_from_1904(reader);
    cells->numbers.separator = table_reader_separator(reader);
    return (!order || dates_set_order(&cells->dates, order, error)) &&
           (!mark || numbers_set_mark(&cells->numbers, mark, error));
}

/* Leaving out a verdict or a measurement would record a failed module as passed. */
static bool check_unused(const Cells *cells, const TableRow *row, int column, GError **error)
{
    const TableCell *cell = &row->cells[column];
    double number = 0;
    bool verdict = cell->length > 1 && g_strcmp0(result_word(cell->text), "fail") == 0;
    if (!verdict && !numbers_read(&(NumberStyle){0}, cell, &number))
        return true;
    g_autofree char *name = heading_describe(cells->header, column);
    problem_set(
        error, 422, "unclear_file",
        "Row %" G_GINT64_FORMAT " has %s in %s, which is %s. Set --map %s=COLUMN to use it, or --ignore "
        "COLUMN to leave it out.",
        row->number, cell->text, name, verdict ? "not taken for the result" : "no measurement of any product",
        verdict ? "result" : "MEASUREMENT");
    return false;
}

bool cells_survey(Cells *cells, const TableRow *row, GError **error)
{
    dates_survey(&cells->dates, table_cell(row, column_of_type(cells, FIELD_DAY))->text, row->number);
    dates_survey(&cells->dates, table_cell(row, column_of_type(cells, FIELD_CLOCK))->text, row->number);
    const GArray *measured = cells->columns->measured;
    for (guint i = 0; i < measured->len; i++)
        numbers_survey(&cells->numbers, table_cell(row, g_array_index(measured, MeasuredColumn, i).column),
                       row->number);
    /* A row that is wider than the header has shifted cells, and is reported by itself. */
    if (!cells->kind->measured || (cells->header && row->count > cells->header->count))
        return true;
    for (int column = 0; column < (int)row->count; column++)
        if (!cells->columns->taken[column] && row->cells[column].length &&
            !check_unused(cells, row, column, error))
            return false;
    return true;
}

bool cells_settle(const Cells *cells, GError **error)
{
    return dates_settle(&cells->dates, error) && numbers_settle(&cells->numbers, error);
}

static json_t *refuse_value(const char *name, const char *text, const char *wanted, GError **error)
{
    g_autofree char *start = g_utf8_substring(text, 0, MIN(g_utf8_strlen(text, -1), SHOWN_CHARACTERS));
    problem_set(error, 422, "invalid_cell", "%s: \"%s\" is not %s.", name, start, wanted);
    return NULL;
}

static bool check_sound(const char *name, char *fault, GError **error)
{
    if (fault)
        problem_set(error, 422, "damaged_cell", "%s: %s.", name, fault);
    g_free(fault);
    return !fault;
}

static json_t *read_code(const Cells *cells, const TableRow *row, const TableCell *cell, GError **error)
{
    json_auto_t *warnings = json_array();
    g_autofree char *code = code_clean(cell->text, cell->length, warnings, error);
    for (size_t i = 0; i < json_array_size(warnings); i++)
        report_warn(cells->job->report, "Row %" G_GINT64_FORMAT ": %s", row->number,
                    json_string_value(json_array_get(warnings, i)));
    return json_string(code);
}

static json_t *read_name(const Field *field, const TableCell *cell, GError **error)
{
    g_autofree char *composed =
        g_str_is_ascii(cell->text) ? NULL : g_utf8_normalize(cell->text, -1, G_NORMALIZE_NFC);
    json_auto_t *name = json_string(composed ? composed : cell->text);
    return validate(openapi_schema("Name"), name, field->name, NULL, error) ? json_incref(name) : NULL;
}

static json_t *read_time(const Cells *cells, const TableRow *row, const Field *field, const char *text,
                         GError **error)
{
    g_autofree char *iso = dates_read(&cells->dates, text);
    const TableCell *day = table_cell(row, column_of_type(cells, FIELD_DAY));
    if (!iso && field->type == FIELD_CLOCK && day->length) {
        g_autofree char *date = dates_read(&cells->dates, day->text);
        g_autofree char *joined = g_strdup_printf("%.10s %s", date ? date : "", text);
        iso = dates_read(&cells->dates, joined);
    }
    if (!iso)
        return refuse_value(field->name, text,
                            field->type == FIELD_DAY ? "a date such as 2009-03-15"
                                                     : "a time such as 2009-03-15 08:30",
                            error);
    return json_string(iso);
}

static json_t *read_value(const Cells *cells, const TableRow *row, const Field *field, const TableCell *cell,
                          GError **error)
{
    bool coded = field->type == FIELD_CODE || field->type == FIELD_NAME || field->type == FIELD_LABEL;
    if (!check_sound(field->name, coded ? table_code_fault(cell) : table_cell_fault(cell), error))
        return NULL;
    json_t *value = NULL;
    switch (field->type) {
    case FIELD_CODE:
        return read_code(cells, row, cell, error);
    case FIELD_NAME:
        return read_name(field, cell, error);
    case FIELD_DAY:
    case FIELD_CLOCK:
        return read_time(cells, row, field, cell->text, error);
    case FIELD_RESULT:
        value = json_string(result_word(cell->text));
        return value ? value : refuse_value(field->name, cell->text, "pass, fail, OK or NG", error);
    case FIELD_JSON:
        value = json_loads(cell->text, JSON_REJECT_DUPLICATES, NULL);
        return value ? value : refuse_value(field->name, cell->text, "JSON", error);
    default:
        return json_string(cell->text);
    }
}

static bool read_field(const Cells *cells, const TableRow *row, int index, json_t *object, GError **error)
{
    const Field *field = &cells->kind->fields[index];
    const TableCell *cell = table_cell(row, cells->columns->of_field[index]);
    if (cell->length)
        return json_object_set_new_nocheck(object, field->name, read_value(cells, row, field, cell, error)) ==
               0;
    json_t *given = field->option ? json_object_get(cells->job->args, field->option) : NULL;
    if (given)
        json_object_set_nocheck(object, field->name, given);
    if (given || !field->required || field->sparse)
        return true;
    problem_set(error, 422, "empty_cell", "%s: the cell is empty.", field->name);
    return false;
}

static bool read_measurement(const Cells *cells, const TableCell *cell, const MeasuredColumn *measured,
                             json_t *object, GError **error)
{
    double number = 0;
    if (!check_sound(measured->name, table_cell_fault(cell), error))
        return false;
    if (!numbers_read(&cells->numbers, cell, &number))
        return refuse_value(measured->name, cell->text, "a plain number", error);
    if (!json_is_object(json_object_get(object, "measurements")))
        json_object_set_new(object, "measurements", json_object());
    json_t *all = json_object_get(object, "measurements");
    if (measured->point <= 1)
        json_object_set_new(all, measured->name, measured->point ? json_array() : json_real(number));
    json_t *points = json_object_get(all, measured->name);
    if (measured->point && json_array_size(points) != (size_t)measured->point - 1) {
        problem_set(error, 422, "empty_cell", "%s: point %zu is empty.", measured->name,
                    json_array_size(points) + 1);
        return false;
    }
    return !measured->point || json_array_append_new(points, json_real(number)) == 0;
}

bool cells_read(const Cells *cells, const TableRow *row, json_t *object, GError **error)
{
    if (cells->header && row->count > cells->header->count) {
        problem_set(
            error, 422, "too_many_cells",
            "The row has %zu cells and the header %zu. Head every column, and put quotes around a cell "
            "that holds the separator, as a decimal comma may.",
            row->count, cells->header->count);
        return false;
    }
    for (int i = 0; cells->kind->fields[i].name; i++)
        if (!read_field(cells, row, i, object, error))
            return false;
    for (guint i = 0; i < cells->columns->measured->len; i++) {
        const MeasuredColumn *measured = &g_array_index(cells->columns->measured, MeasuredColumn, i);
        const TableCell *cell = table_cell(row, measured->column);
        if (cell->length && !read_measurement(cells, cell, measured, object, error))
            return false;
    }
    return true;
}
