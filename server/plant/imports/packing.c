/* Packing lists. Modules go into their boxes first and the boxes onto pallets after, so the rows may come
 * in any order. */
#include "server/plant/imports/kind.h"

typedef struct {
    gint64 row; /* the first that names it */
    const char *code;
    const char *pallet; /* NULL when it is on none */
    bool listed;        /* that row has no serial, and is counted with the box */
} Box;

typedef struct {
    GStringChunk *text;
    GPtrArray *boxes;
    GHashTable *box_by_code;
} Packing;

static void *start(void)
{
    Packing *packing = g_new(Packing, 1);
    *packing = (Packing){.text = g_string_chunk_new(1 << 16),
                         .boxes = g_ptr_array_new_with_free_func(g_free),
                         .box_by_code = g_hash_table_new(g_str_hash, g_str_equal)};
    return packing;
}

static void end(void *state)
{
    Packing *packing = state;
    g_hash_table_unref(packing->box_by_code);
    g_ptr_array_unref(packing->boxes);
    g_string_chunk_free(packing->text);
    g_free(packing);
}

static bool note_box(Job *job, json_t *row, GError **error)
{
    Packing *packing = job->state;
    const char *code = member_text(row, "box");
    const char *pallet = member_text(row, "pallet");
    bool listed = !json_object_get(row, "serial");
    if (!code || (listed && !pallet)) {
        problem_set(error, 422, "empty_cell", "%s: the cell is empty.%s", code ? "serial" : "box",
                    code ? "" : " If the box above is meant, set --fill-down to that column.");
        return false;
    }
    Box *box = g_hash_table_lookup(packing->box_by_code, code);
    if (box && g_strcmp0(box->pallet, pallet) != 0) {
        problem_set(error, 422, "invalid_cell",
                    "Box %s is on %s%s in row %" G_GINT64_FORMAT ", and on %s here.", code,
                    box->pallet ? "pallet " : "", box->pallet ? box->pallet : "no pallet", box->row,
                    pallet ? pallet : "none");
        return false;
    }
    if (box) {
        job->report->unchanged += listed;
        return true;
    }
    box = g_new(Box, 1);
    *box = (Box){.row = json_integer_value(json_object_get(row, "row")),
                 .code = g_string_chunk_insert(packing->text, code),
                 .pallet = pallet ? g_string_chunk_insert_const(packing->text, pallet) : NULL,
                 .listed = listed};
    g_ptr_array_add(packing->boxes, box);
    g_hash_table_insert(packing->box_by_code, (char *)box->code, box);
    return true;
}

/* An exported list also has the modules that are not packed, and says where they are. */
static bool is_unpacked(const char *place)
{
    return place &&
           g_strv_contains((const char *const[]){"on_line", "in_test", "fitted", "scrapped", NULL}, place);
}

static bool take(Job *job, json_t *rows, GError **error)
{
    json_auto_t *modules = json_array();
    size_t index;
    json_t *row;
    json_array_foreach(rows, index, row) {
        g_autoptr(GError) fault = NULL;

        if (!json_object_get(row, "box") && is_unpacked(member_text(row, "place")))
            job->report->skipped++;
        else if (!note_box(job, row, &fault))
            report_error(job->report, row, fault);
        else if (json_object_get(row, "serial"))
            json_array_append(modules, row);
        /* The box has taken note of it, and the database need not read it for each module. */
        json_object_del(row, "pallet");
    }
    return job_send(job, "import_modules_into_boxes", modules, error);
}

static bool apply_to_boxes(Job *job, const char *function, GError **error)
{
    const GPtrArray *boxes = ((Packing *)job->state)->boxes;
    for (guint start = 0; start < boxes->len; start += CHUNK_ROWS) {
        json_auto_t *rows = json_array();
        for (guint i = start; i < MIN(boxes->len, start + CHUNK_ROWS); i++) {
            const Box *box = boxes->pdata[i];
            json_array_append_new(rows, json_pack("{sI ss ss* sb}", "row", (json_int_t)box->row, "box",
                                                  box->code, "pallet", box->pallet, "listed", box->listed));
        }
        if (!job_send(job, function, rows, error) || !report_tick(job->report, error)) {
            job_settle(job, NULL);
            return false;
        }
    }
    return job_settle(job, error);
}

/* After a bad row its box is short, which would make a second error of the first. */
static bool finish(Job *job, GError **error)
{
    json_auto_t *options = json_copy(job->args);
    json_object_set_new(options, "after_errors", json_boolean(job->report->bad));
    Job stacking = *job;
    stacking.args = options;
    return apply_to_boxes(&stacking, "import_boxes_onto_pallets", error) &&
           (job->report->bad || !json_object_get(options, "close") ||
            apply_to_boxes(job, "import_pallets_close", error));
}

const Kind packing_kind = {
    .name = "packing",
    .fields = {{.name = "serial"},
               {.name = "box", .type = FIELD_CONTAINER, .required = true, .sparse = true, .vital = true},
               {.name = "pallet", .type = FIELD_CONTAINER, .vital = true},
               {.name = "place", .type = FIELD_TEXT}},
    .across = true,
    .other_key = 1,
    .options = " box_capacity pallet_capacity close ",
    .max_rows = USUAL_MAX_ROWS,
    .start = start,
    .take = take,
    .finish = finish,
    .end = end,
};
