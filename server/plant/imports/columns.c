#include "server/plant/imports/columns.h"

#include "server/plant/imports/measurement_heading.h"
#include "server/platform/tables/heading.h"

#define MAP_PREFIX "map."
/* Headers under which a number is no measurement. */
#define HARMLESS                                                                                             \
    "no|nr|number|index|row|id|line|shift|operator|inspector|actor|lot|product|model|work "                  \
    "order|remarks|comment|note|notes|event id"

typedef struct {
    const Kind *kind;
    const Job *job;
    const TableRow *header; /* empty when the file has none */
    Columns *columns;
} Binding;

static const char *mapped_column(const Job *job, const Field *field)
{
    g_autofree char *option = g_strconcat(MAP_PREFIX, field->name, NULL);
    return member_text(job->args, option);
}

static TableReader *open_by(const Kind *kind, int key, const Job *job, int file, Columns *columns,
                            GError **error)
{
    TableOptions options = {.encoding = member_text(job->args, "encoding"),
                            .separator = member_text(job->args, "separator"),
                            .sheet = member_text(job->args, "sheet")};
    TableKey wanted = {.column = mapped_column(job, &kind->fields[key]),
                       .names = kind->fields[key].headers,
                       .fits = key == 0 ? report_is_serial : NULL,
                       .user = job->report};
    if (key == 0 && !wanted.column)
        wanted.column = member_text(job->args, "column");
    g_autoptr(TableReader) reader = table_reader_open_fd(file, &options, error);
    int column = reader ? table_reader_find(reader, &wanted, error) : -1;
    if (column < 0)
        return NULL;
    if (table_reader_is_empty(reader)) {
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_MALFORMED, "the file is empty");
        return NULL;
    }
    *columns = (Columns){.measured = g_array_new(FALSE, FALSE, sizeof(MeasuredColumn))};
    for (int i = 0; i < KIND_MAX_FIELDS; i++)
        columns->of_field[i] = i == key ? column : -1;
    columns->taken[column] = true;
    return g_steal_pointer(&reader);
}

TableReader *columns_open(const Kind *kind, const Job *job, int file, Columns *columns, GError **error)
{
    g_autoptr(GError) cause = NULL;
    TableReader *reader = open_by(kind, 0, job, file, columns, &cause);
    if (kind->other_key && g_error_matches(cause, TABLE_ERROR, TABLE_ERROR_MISSING) &&
        !member_text(job->args, "column") && !mapped_column(job, &kind->fields[0]))
        reader = open_by(kind, kind->other_key, job, file, columns, NULL);
    if (!reader)
        g_propagate_error(error, g_steal_pointer(&cause));
    return reader;
}

void columns_clear(Columns *columns)
{
    for (guint i = 0; columns->measured && i < columns->measured->len; i++)
        g_free(g_array_index(columns->measured, MeasuredColumn, i).name);
    g_clear_pointer(&columns->measured, g_array_unref);
}

static bool refuse_twins(const Binding *binding, const char *name, int first, int second, GError **error)
{
    g_autofree char *one = heading_describe(binding->header, first);
    g_autofree char *other = heading_describe(binding->header, second);
    problem_set(error, 422, "unclear_file", "Both %s and %s may hold %s; set --ignore to the letter of one.",
                one, other, name);
    return false;
}

/* Takes the column that the user names by its header, number or letter. */
static int take_named(const Binding *binding, const char *option, const char *name, GError **error)
{
    int found = -1;
    for (int column = 0; found < 0 && column < (int)binding->header->count; column++)
        if (heading_rank(&binding->header->cells[column], name) >= 0)
            found = column;
    if (found < 0)
        found = heading_place(name);
    if (found < 0 || (binding->header->count && found >= (int)binding->header->count))
        problem_set(error, 422, "missing_column", "%s: the file has no column \"%s\".", option, name);
    else if (binding->columns->taken[found])
        problem_set(error, 422, "invalid_option", "%s: the column \"%s\" already has another use.", option,
                    name);
    else {
        binding->columns->taken[found] = true;
        return found;
    }
    return -1;
}

static bool bind_ignored(const Binding *binding, GError **error)
{
    const char *option = member_text(binding->job->args, "ignore");
    g_auto(GStrv) names = g_strsplit(option ? option : "", ",", -1);
    for (char **name = names; *name; name++)
        if (take_named(binding, "--ignore", g_strstrip(*name), error) < 0)
            return false;
    return true;
}

static void add_measured(const Binding *binding, int column, const char *name, int point)
{
    MeasuredColumn measured = {.column = column, .name = g_strdup(name), .point = point};
    g_array_append_val(binding->columns->measured, measured);
    binding->columns->taken[column] = true;
}

static int field_index(const Kind *kind, const char *name)
{
    for (int i = 0; kind->fields[i].name; i++)
        if (g_str_equal(kind->fields[i].name, name))
            return i;
    return -1;
}

/* NAME.3 is the third point of the measurement NAME. */
static bool bind_mapped(const Binding *binding, GError **error)
{
    const char *option;
    json_t *value;
    json_object_foreach(binding->job->args, option, value) {
        if (!g_str_has_prefix(option, MAP_PREFIX))
            continue;
        g_auto(GStrv) parts = g_strsplit(option + strlen(MAP_PREFIX), ".", 2);
        int field = field_index(binding->kind, option + strlen(MAP_PREFIX));
        if (field < 0 && !binding->kind->measured) {
            problem_set(error, 422, "invalid_option", "--map: an import of %s has no field \"%s\".",
                        binding->kind->name, parts[0]);
            return false;
        }
        if (field >= 0 && binding->columns->of_field[field] >= 0)
            continue;
        int column = take_named(binding, "--map", json_string_value(value), error);
        if (column < 0)
            return false;
        if (field >= 0)
            binding->columns->of_field[field] = column;
        else
            add_measured(binding, column, parts[0], parts[1] ? (int)g_ascii_strtoll(parts[1], NULL, 10) : 0);
    }
    return true;
}

static bool bind_field(const Binding *binding, int index, GError **error)
{
    const Field *field = &binding->kind->fields[index];
    int *best = &binding->columns->of_field[index];
    int best_rank = G_MAXINT;
    for (int column = 0; column < (int)binding->header->count; column++) {
        int rank = binding->columns->taken[column]
                       ? -1
                       : heading_rank(&binding->header->cells[column], field->headers);
        if (rank == best_rank)
            return refuse_twins(binding, field->name, *best, column, error);
        if (rank >= 0 && rank < best_rank) {
            *best = column;
            best_rank = rank;
        }
    }
    if (*best >= 0)
        binding->columns->taken[*best] = true;
    if (*best >= 0 || !field->required ||
        (field->option && json_object_get(binding->job->args, field->option)))
        return true;
    g_autofree char *option =
        field->option ? g_strdup_printf(", or --%s for all rows", field->option) : g_strdup("");
    problem_set(error, 422, "missing_column", "No column is headed \"%s\"; set --map %s=COLUMN%s.",
                field->name, field->name, option);
    return false;
}

static int compare_measured(const void *a, const void *b)
{
    const MeasuredColumn *one = a;
    const MeasuredColumn *other = b;
    int order = strcmp(one->name, other->name);
    return order ? order : one->point - other->point;
}

static bool bind_measurements(const Binding *binding, GError **error)
{
    json_auto_t *names = db_call(binding->job->db, "import_measurements", NULL, error);
    if (!names)
        return false;
    for (int column = 0; column < (int)binding->header->count; column++) {
        int point = 0;
        const char *name = measurement_heading(&binding->header->cells[column], names, &point);
        if (name && !binding->columns->taken[column])
            add_measured(binding, column, name, point);
    }
    GArray *measured = binding->columns->measured;
    g_array_sort(measured, compare_measured);
    for (guint i = 0; i < measured->len; i++) {
        const MeasuredColumn *this = &g_array_index(measured, MeasuredColumn, i);
        const MeasuredColumn *last = i && g_str_equal(this[-1].name, this->name) ? this - 1 : NULL;
        if (last && (last->point == 0 || last->point == this->point))
            return refuse_twins(binding, this->name, last->column, this->column, error);
        if (this->point > (last ? last->point : 0) + 1) {
            problem_set(error, 422, "missing_column", "%s has a column for point %d and none for point %d.",
                        this->name, this->point, this->point - 1);
            return false;
        }
    }
    return true;
}

static json_t *column_json(const Binding *binding, int column)
{
    const TableCell *cell = table_cell(binding->header, column);
    g_autofree char *name = cell->length ? g_utf8_make_valid(cell->text, -1) : heading_describe(NULL, column);
    return json_string(name);
}

static void report_columns(const Binding *binding)
{
    json_t *details = binding->job->report->details;
    json_t *used = json_object_get(details, "columns");
    for (int i = 0; binding->kind->fields[i].name; i++)
        if (binding->columns->of_field[i] >= 0)
            json_object_set_new(used, binding->kind->fields[i].name,
                                column_json(binding, binding->columns->of_field[i]));
    for (guint i = 0; i < binding->columns->measured->len; i++) {
        const MeasuredColumn *measured = &g_array_index(binding->columns->measured, MeasuredColumn, i);
        g_autofree char *name = measured->point ? g_strdup_printf("%s.%d", measured->name, measured->point)
                                                : g_strdup(measured->name);
        json_object_set_new(used, name, column_json(binding, measured->column));
    }
    for (int column = 0; column < (int)binding->header->count; column++)
        if (!binding->columns->taken[column] && binding->header->cells[column].length) {
            json_array_append_new(json_object_get(details, "ignored_columns"), column_json(binding, column));
            binding->columns->taken[column] = heading_rank(&binding->header->cells[column], HARMLESS) >= 0;
        }
}

bool columns_bind(const Kind *kind, const Job *job, const TableReader *reader, Columns *columns,
                  GError **error)
{
    const TableRow *header = table_reader_header(reader);
    Binding binding = {
        .kind = kind, .job = job, .header = header ? header : &(TableRow){0}, .columns = columns};
    if (!bind_ignored(&binding, error) || !bind_mapped(&binding, error))
        return false;
    for (int i = 1; kind->fields[i].name; i++)
        if (columns->of_field[i] < 0 && !bind_field(&binding, i, error))
            return false;
    if (kind->measured && !bind_measurements(&binding, error))
        return false;
    report_columns(&binding);
    if (table_reader_notice(reader))
        report_warn(job->report, "No known header marks the serials, so it %s.", table_reader_notice(reader));
    return true;
}
