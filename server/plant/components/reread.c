#include "server/plant/components/reread.h"

#include "server/platform/contract/component.h"
#include "server/platform/telemetry/log.h"

/* Gives how many records changed, or -1. */
static json_int_t reread_records(Db *db, GError **error)
{
    json_int_t changed = 0;
    for (json_int_t after = 0;;) {
        json_auto_t *page = db_callf(db, "components_unread", error, "{sI}", "after", after);
        if (json_array_size(page) == 0)
            return page ? changed : -1;
        json_t *items = json_array();
        size_t index;
        json_t *record;
        json_array_foreach(page, index, record) {
            after = json_integer_value(json_object_get(record, "id"));
            if (component_clean(record, NULL, NULL) && json_object_get(record, "raw"))
                json_array_append(items, record);
        }
        changed += (json_int_t)json_array_size(items);
        json_auto_t *stored = db_callf(db, "components_reread", error, "{so}", "items", items);
        if (!stored)
            return -1;
    }
}

/* A label that was given as a lot may have only a serial, or the reverse. The filter follows its records. */
static void reread_filter(json_t *match, const char *wanted, const char *other)
{
    g_autofree char *filter = g_strconcat("component_", wanted, NULL);
    g_autofree char *other_filter = g_strconcat("component_", other, NULL);
    json_t *text = json_object_get(match, filter);
    if (!text || component_clean_text(text, wanted, NULL, NULL) || json_object_get(match, other_filter) ||
        !component_clean_text(text, other, NULL, NULL))
        return;
    json_object_set(match, other_filter, text);
    json_object_del(match, filter);
}

bool components_reread(Db *db, GError **error)
{
    json_auto_t *due = db_call(db, "components_reread_begin", NULL, error);
    if (!json_is_true(due))
        return due != NULL;
    json_int_t changed = reread_records(db, error);
    json_auto_t *holds = changed < 0 ? NULL : db_call(db, "holds_unread", NULL, error);
    if (!holds)
        return false;
    size_t index;
    json_t *item;
    json_array_foreach(holds, index, item) {
        reread_filter(json_object_get(item, "match"), "lot", "serial");
        reread_filter(json_object_get(item, "match"), "serial", "lot");
    }
    json_auto_t *done =
        db_callf(db, "components_reread_end", error, "{sI sO}", "count", changed, "holds", holds);
    json_array_foreach(json_object_get(done, "warnings"), index, item)
        log_event(LOG_WARNING, "component_in_doubt", "{sO}", "detail", item);
    return done != NULL;
}
