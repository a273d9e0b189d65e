#include "server/plant/exports/export.h"

#include "server/plant/products/product.h"

enum { MAX_COLUMNS = 16, SERIAL_WIDTH = 26, TIME_WIDTH = 33, WORDS_WIDTH = 48 };

typedef struct {
    const char *name;
    const char *sheet;
    const char *function; /* gives PRODUCT_MAX_SERIALS serials, and then these columns */
    TableColumn columns[MAX_COLUMNS];
    bool all_serials;
} List;

/* The headers are those that an import looks for. */
static const List lists[] = {
    {.name = "modules",
     .sheet = "Modules",
     .function = "export_modules",
     .all_serials = true,
     .columns = {{"product"},
                 {"lot"},
                 {"made_on", COLUMN_TIME},
                 {"due"},
                 {"box"},
                 {"pallet"},
                 {"shipment"},
                 {"failed"},
                 {"held"},
                 {"place"},
                 {"grade"}}},
    {.name = "recall",
     .sheet = "Recall",
     .function = "export_recall",
     .columns = {{"product"},
                 {"lot"},
                 {"made_on", COLUMN_TIME},
                 {"place"},
                 {"due"},
                 {"held"},
                 {"box"},
                 {"pallet"},
                 {"fitted_in", .width = SERIAL_WIDTH},
                 {"shipment"},
                 {"customer", .width = SERIAL_WIDTH},
                 {"order"},
                 {"shipped_at", COLUMN_TIME, TIME_WIDTH}}},
    {.name = "components",
     .sheet = "Components",
     .function = "export_components",
     .columns = {{"product"},
                 {"lot"},
                 {"part"},
                 {"component_lot"},
                 {"component_serial", .width = SERIAL_WIDTH},
                 {"whole_lot"},
                 {"position"},
                 {"count", COLUMN_NUMBER},
                 {"part_number"},
                 {"date_code"}}},
    {.name = "history",
     .sheet = "History",
     .function = "export_history",
     .columns = {{"product"},
                 {"lot"},
                 {"event_id", COLUMN_NUMBER},
                 {"time", COLUMN_TIME, TIME_WIDTH},
                 {"event_kind"},
                 {"step"},
                 {"result"},
                 {"defect"},
                 {"station"},
                 {"actor"},
                 {"summary", .width = WORDS_WIDTH},
                 {"measurements"}}},
};

typedef struct {
    TableWriter *writer;
    size_t serials; /* how many of the serial columns are written */
} Rows;

static bool write_row(const char *const *values, size_t count, void *user, GError **error)
{
    const Rows *rows = user;
    const char *cells[PRODUCT_MAX_SERIALS + MAX_COLUMNS] = {0};
    for (size_t i = 0, filled = 0; i < count; i++)
        if (i < rows->serials || i >= PRODUCT_MAX_SERIALS)
            cells[filled++] = values[i];
    return table_writer_row(rows->writer, cells, error);
}

bool export_write(Db *db, const char *list, json_t *filters, TableFormat format, FILE *file, GError **error)
{
    static const char *const serial_names[PRODUCT_MAX_SERIALS] = {"serial", "serial_2", "serial_3",
                                                                  "serial_4"};
    const List *chosen = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        if (g_str_equal(lists[i].name, list))
            chosen = &lists[i];
    g_assert(chosen);
    json_auto_t *most =
        chosen->all_serials ? db_call(db, "export_serial_count", filters, error) : json_integer(1);
    if (!most)
        return false;

    Rows rows = {.serials = (size_t)CLAMP(json_integer_value(most), 1, PRODUCT_MAX_SERIALS)};
    TableColumn columns[PRODUCT_MAX_SERIALS + MAX_COLUMNS] = {0};
    for (size_t i = 0; i < rows.serials; i++)
        columns[i] = (TableColumn){.name = serial_names[i], .width = SERIAL_WIDTH};
    memcpy(columns + rows.serials, chosen->columns, sizeof chosen->columns);
    TableOutput output = {
        .format = format, .columns = columns, .sheet = chosen->sheet, .sink = table_sink_file, .user = file};
    g_autoptr(TableWriter) writer = table_writer_new(&output, error);
    rows.writer = writer;
    return writer && db_each(db, chosen->function, filters, write_row, &rows, error) &&
           table_writer_finish(writer, error);
}
