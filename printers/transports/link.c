#include "printers/transports/transport.h"

G_DEFINE_QUARK(lotmark_link_error, link_error)

const LinkTiming LINK_USUAL_TIMING = {
    .connect_ms = 5000, .reply_ms = 2000, .transfer_ms = 60000, .queue_ms = 10000, .settle_ms = 100};

static const Transport *const TRANSPORTS[] = {&socket_transport, &ipp_transport, &lpd_transport,
                                              &device_transport, &folder_transport};

bool link_refuse(GError **error, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_propagate_error(error, g_error_new_valist(LINK_ERROR, LINK_ERROR_ADDRESS, format, values));
    va_end(values);
    return false;
}

static bool read_options(Link *link, GError **error)
{
    const char *query = g_uri_get_query(link->uri);
    link->options = g_uri_parse_params(query ? query : "", -1, "&", G_URI_PARAMS_NONE, NULL);
    if (!link->options)
        return link_refuse(error, "After its ?, an address takes NAME=VALUE, with & between several.");
    g_autofree const char **names = (const char **)g_hash_table_get_keys_as_array(link->options, NULL);
    for (const char **name = names; *name; name++)
        if (!g_strv_contains(link->transport->options, *name)) {
            g_autofree char *known = g_strjoinv(", ", (char **)link->transport->options);
            return link_refuse(error, "A %s address has no option \"%s\". It takes: %s.",
                               g_uri_get_scheme(link->uri), *name, *known ? known : "none");
        }
    return true;
}

static bool read_address(Link *link, const char *address, GError **error)
{
    link->uri = g_uri_parse(address, G_URI_FLAGS_ENCODED_QUERY, NULL);
    for (size_t i = 0; link->uri && i < G_N_ELEMENTS(TRANSPORTS); i++)
        if (g_strv_contains(TRANSPORTS[i]->schemes, g_uri_get_scheme(link->uri)))
            link->transport = TRANSPORTS[i];
    if (!link->transport)
        return link_refuse(error,
                           "A printer's address looks like socket://HOST:9100, ipp://HOST/ipp/print, "
                           "ipps://HOST/ipp/print, lpd://HOST/QUEUE, device:///dev/usb/lp0 or folder:NAME.");
    /* As from an unset variable in a script. The usual port may be another printer's. */
    if (g_regex_match_simple("^[^/]*//[^/?]*:([/?]|$)", address, 0, 0))
        return link_refuse(error, "The address has a colon after its host, and no port.");
    if (g_uri_get_userinfo(link->uri))
        return link_refuse(error, "A printer's address is shown to every user, so it cannot hold a password. "
                                  "Give it as the settings user and password.");
    if (link->user && !link->transport->signs_in)
        return link_refuse(error, "Only an IPP printer takes a user and a password.");
    if (link->password && !link->user)
        return link_refuse(error, "A password needs its user.");
    return read_options(link, error);
}

Link *link_new(const LinkSettings *settings, GError **error)
{
    g_autoptr(Link) link = g_new0(Link, 1);
    link->settings = *settings;
    link->settings.uri = link->settings.language = link->settings.home = NULL;
    link->settings.name = link->settings.user = link->settings.password = NULL;
    link->home = g_strdup(settings->home);
    link->name = g_strdup(settings->name);
    link->user = g_strdup(settings->user);
    link->password = g_strdup(settings->password);
    link->language = language_find(settings->language, true, error);
    if (!link->language || !read_address(link, settings->uri, error))
        return NULL;
    link->dialect = dialect_find(link->language->name);
    link->state = g_malloc0(link->transport->state_size);
    if (!link->transport->init(link, error)) {
        g_clear_pointer(&link->state, g_free);
        return NULL;
    }
    return g_steal_pointer(&link);
}

void link_free(Link *link)
{
    if (!link)
        return;
    if (link->state)
        link_hang_up(link);
    g_free(link->state);
    g_clear_pointer(&link->uri, g_uri_unref);
    g_clear_pointer(&link->options, g_hash_table_unref);
    g_free(link->home);
    g_free(link->name);
    g_free(link->user);
    g_free(link->password);
    g_free(link);
}

bool link_ready(Link *link)
{
    return link->transport->ready(link);
}

Fate link_send(Link *link, const Document *document)
{
    link->settings.label_size = document->label_size;
    return link->transport->send(link, document);
}

Fate link_follow(Link *link)
{
    return link->transport->follow(link);
}

void link_hang_up(Link *link)
{
    if (link->transport->hang_up)
        link->transport->hang_up(link);
}

const PrinterStatus *link_status(const Link *link)
{
    return &link->status;
}

bool link_has_answered(const Link *link)
{
    return link->settings.has_answered;
}

bool link_makes_files(const Link *link)
{
    return link->transport->makes_files;
}

const char *link_option(const Link *link, const char *name)
{
    return g_hash_table_lookup(link->options, name);
}

GSocketConnection *link_connect(Link *link, guint16 usual_port)
{
    int port = g_uri_get_port(link->uri);
    g_autoptr(GSocketConnectable) address =
        g_network_address_new(g_uri_get_host(link->uri), port < 0 ? usual_port : (guint16)port);
    g_autoptr(GSocketClient) client = g_socket_client_new();
    g_socket_client_set_enable_proxy(client, false);
    g_socket_client_set_timeout(client, MAX(link->settings.timing.connect_ms / 1000, 1));
    g_autoptr(GError) error = NULL;
    GSocketConnection *connection = g_socket_client_connect(client, address, link->settings.stop, &error);
    if (!connection)
        status_set(&link->status, REASON_OFFLINE, "%s", error->message);
    return connection;
}

void link_pause(const Link *link, int ms)
{
    if (!g_cancellable_is_cancelled(link->settings.stop))
        g_usleep((gulong)ms * 1000);
}

gint64 link_now(void)
{
    return g_get_monotonic_time() / 1000;
}

void document_clear(Document *document)
{
    g_clear_pointer(&document->name, g_free);
    g_clear_pointer(&document->bytes, g_bytes_unref);
}
