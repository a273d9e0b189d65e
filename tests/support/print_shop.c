#include "tests/support/print_shop.h"

ScriptedPrinter *shop_printer(const char *name, PrinterScript script, const char *settings)
{
    ScriptedPrinter *printer = scripted_printer_new(script);
    api_ok("PUT /printers/%s {'uri':'%s','language':'zpl'%s}", name, scripted_printer_uri(printer), settings);
    return printer;
}

int shop_number(json_t *json, const char *path)
{
    return (int)json_integer_value(test_at(json, path));
}

int shop_print_lot(const char *printer, json_t *lot)
{
    return shop_number(
        api_ok("POST /print-jobs {'printer':'%s','lot':'%s'}", printer, test_text_at(lot, "lot")), "id");
}

json_t *shop_await(const char *member, const char *wanted, const char *path, ...)
{
    va_list values;
    va_start(values, path);
    g_autofree char *target = g_strdup_vprintf(path, values);
    va_end(values);
    json_auto_t *value = test_json("[%s]", wanted);
    gint64 deadline = g_get_monotonic_time() + 2 * G_TIME_SPAN_MINUTE;
    for (;;) {
        g_auto(Reply) reply = api("GET %s", target);
        if (json_equal(test_at(reply.json, member), json_array_get(value, 0)))
            return api_ok("GET %s", target);
        if (g_get_monotonic_time() > deadline)
            g_error("%s never had %s at %s: %s", target, wanted, member, reply.body->str);
        g_usleep(50000);
    }
}

json_t *shop_await_job(int job)
{
    return shop_await("remaining", "0", "/print-jobs/%d", job);
}

int *shop_count_copies(ScriptedPrinter *printer, const char *name, json_t *lot)
{
    g_auto(Reply) download = api("GET /labels/%s?printer=%s", test_text_at(lot, "lot"), name);
    g_autoptr(GHashTable) positions = g_hash_table_new(g_str_hash, g_str_equal);
    int count = 0;
    for (char *start = download.body->str, *end;
         (end = memmem(start, download.body->str + download.body->len - start, "^XZ\n", 4));
         start = end + 4) {
        end[3] = '\0';
        g_hash_table_insert(positions, start, GINT_TO_POINTER(++count));
    }
    CHECK_INT(count, json_array_size(test_at(lot, "serials")));
    int *copies = g_new0(int, count + 1);
    g_auto(GStrv) labels = scripted_printer_labels(printer);
    for (char **label = labels; *label; label++)
        copies[GPOINTER_TO_INT(g_hash_table_lookup(positions, *label))]++;
    return copies;
}
