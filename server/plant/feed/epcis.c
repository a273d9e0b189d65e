#include "server/plant/feed/epcis.h"

#include <gio/gunixoutputstream.h>

typedef struct {
    GOutputStream *out;
    bool begun;
} Document;

static bool write_event(const char *const *values, size_t count G_GNUC_UNUSED, void *user, GError **error)
{
    Document *document = user;
    const char *joint = document->begun ? "," : "";
    document->begun = true;
    return g_output_stream_printf(document->out, NULL, NULL, error, "%s\n%s", joint, values[0]);
}

bool epcis_write(Db *db, json_t *args, int file, GError **error)
{
    g_autoptr(GOutputStream) plain = g_unix_output_stream_new(file, FALSE);
    g_autoptr(GOutputStream) out = g_buffered_output_stream_new_sized(plain, 65536);
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autofree char *created = g_date_time_format_iso8601(now);
    return g_output_stream_printf(
               out, NULL, NULL, error,
               "{\"@context\":[\"https://ref.gs1.org/standards/epcis/2.0.0/epcis-context.jsonld\"],"
               "\"type\":\"EPCISDocument\",\"schemaVersion\":\"2.0\",\"creationDate\":\"%s\","
               "\"epcisBody\":{\"eventList\":[",
               created) &&
           db_each(db, "epcis_events", args, write_event, &(Document){.out = out}, error) &&
           g_output_stream_printf(out, NULL, NULL, error, "\n]}}\n") &&
           g_output_stream_close(out, NULL, error);
}
