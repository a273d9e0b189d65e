#include "server/plant/printing/claim.h"

enum { MOST_ON_A_SHEET = 600 };

json_t *claim_call(Db *db, json_t *sender, const char *function, json_t *more, GError **error)
{
    json_auto_t *args = more;
    json_object_update(args, sender);
    return db_call(db, function, args, error);
}

/* Draws as many of the peeked labels as go into one document, and adds each to `drawn`. The error is that of
 * the first label that could not be drawn. */
static void draw(Db *db, Press *press, json_t *peeked, Output *output, json_t *drawn, GError **error)
{
    json_t *labels = json_object_get(peeked, "labels");
    json_auto_t *codes = json_array();
    size_t index;
    json_t *item;
    json_array_foreach(labels, index, item)
        json_array_append(codes, json_object_get(item, "code"));
    json_auto_t *records = press_records(press, db, codes, json_object_get(peeked, "options"), error);
    json_t *first_template = json_object_get(json_array_get(records, 0), "template");
    json_array_foreach(records, index, item) {
        if (press_sizes_pages(press) && !json_equal(json_object_get(item, "template"), first_template))
            return;
        if (!press_add(press, db, item, json_object_get(peeked, "versions"), output, error))
            return;
        json_array_append_new(drawn, json_pack("{sO sO sO sO}", "position",
                                               json_object_get(json_array_get(labels, index), "position"),
                                               "code", json_object_get(item, "code"), "template",
                                               json_object_get(item, "template"), "template_version",
                                               json_object_get(item, "template_version")));
        if (press_fills_sheets(press) && !output_room(output))
            return;
    }
}

static Claim reject_first(Db *db, json_t *sender, json_t *peeked, const GError *misfit, GError **error)
{
    json_t *first = json_array_get(json_object_get(peeked, "labels"), 0);
    json_auto_t *rejected =
        claim_call(db, sender, "spool_reject",
                   json_pack("{sO sO ss}", "job", json_object_get(peeked, "job"), "position",
                             json_object_get(first, "position"), "note", misfit->message),
                   error);
    return rejected ? CLAIM_AGAIN : CLAIM_ERROR;
}

/* Such as 000012-0000001-3209300000042, so that files sort in the order of printing. */
static char *document_name(json_t *job, json_t *first)
{
    return g_strdup_printf("%06" JSON_INTEGER_FORMAT "-%07" JSON_INTEGER_FORMAT "-%s",
                           json_integer_value(job), json_integer_value(json_object_get(first, "position")),
                           json_string_value(json_object_get(first, "code")));
}

static Claim claim_drawn(Db *db, json_t *sender, json_t *job, json_t *drawn, Output *output,
                         Document *document, GError **error)
{
    g_autoptr(GBytes) bytes = output_finish(output);
    size_t label_size = output_largest_bitmap(output);
    json_auto_t *claimed = claim_call(
        db, sender, "spool_claim",
        json_pack("{sO sO sI}", "job", job, "labels", drawn, "label_size", (json_int_t)label_size), error);
    if (!json_is_true(claimed))
        return claimed ? CLAIM_AGAIN : CLAIM_ERROR;
    *document = (Document){.name = document_name(job, json_array_get(drawn, 0)),
                           .bytes = g_steal_pointer(&bytes),
                           .label_size = label_size};
    if (!label_size) {
        const Page *page = output_page(output);
        document->width_mm = page->width * 25.4 / page->dpi;
        document->height_mm = page->height * 25.4 / page->dpi;
    }
    return CLAIM_MADE;
}

Claim claim_next(Db *db, json_t *sender, Press *press, int most, Document *document, GError **error)
{
    json_auto_t *peeked =
        claim_call(db, sender, "spool_peek",
                   json_pack("{si}", "most",
                             press_fills_sheets(press) ? MOST_ON_A_SHEET : press_whole_rows(press, most)),
                   error);
    if (!peeked || json_is_null(peeked))
        return peeked ? CLAIM_EMPTY : CLAIM_ERROR;

    g_autoptr(Output) output = press_output(
        press,
        press_fills_sheets(press) ? (int)json_integer_value(json_object_get(peeked, "first_position")) : 1);
    json_auto_t *drawn = json_array();
    g_autoptr(GError) misfit = NULL;
    draw(db, press, peeked, output, drawn, &misfit);
    if (misfit && problem_status(misfit) >= 500) {
        g_propagate_error(error, g_steal_pointer(&misfit));
        return CLAIM_ERROR;
    }
    /* The labels before a misfit go first, and it then heads the queue. */
    if (misfit && !json_array_size(drawn))
        return reject_first(db, sender, peeked, misfit, error);

    return claim_drawn(db, sender, json_object_get(peeked, "job"), drawn, output, document, error);
}
