#include "server/cli/command.h"
#include "server/service/data_dir.h"
#include "server/service/serve.h"

#include <gio/gio.h>

#define DEFAULT_PORT 8420

static int run_serve(const Invocation *invocation)
{
    const char *listen = command_text(invocation, "listen");
    g_autoptr(GUri) address = NULL;
    g_autofree char *as_url = g_strconcat("http://", listen ? listen : "127.0.0.1", NULL);
    address = g_uri_parse(as_url, G_URI_FLAGS_NONE, NULL);
    if (!address || !*g_uri_get_host(address) || *g_uri_get_path(address))
        return command_misuse(invocation, "--listen takes HOST:PORT, such as 127.0.0.1:8420, not \"%s\"",
                              listen);

    g_autofree char *data_dir = data_dir_path(command_text(invocation, "data_dir"));
    const char *database = command_text(invocation, "database");
    ServeOptions options = {
        .data_dir = data_dir,
        .host = g_uri_get_host(address),
        .port = g_uri_get_port(address) < 0 ? DEFAULT_PORT : g_uri_get_port(address),
        .database = database ? database : g_getenv("LOTMARK_DATABASE"),
        .timezone = command_text(invocation, "timezone"),
    };
    if (options.database && !*options.database)
        options.database = NULL;
    g_autoptr(GError) error = NULL;
    return serve(&options, &error) ? EXIT_DONE : command_refuse(error);
}

const Command serve_commands[] = {
    {
        .name = "serve",
        .group = GROUP_OPERATIONS,
        .summary = "Run the service",
        .details =
            "The first start writes an admin token to DIR/admin.token. SIGTERM or Ctrl-C finishes the\n"
            "requests in flight and stops.\n\n"
            "Example:\n  lotmark serve --timezone Asia/Seoul",
        .options =
            (const Option[]){
                {.name = "data-dir",
                 .value = "DIR",
                 .help = "The data folder ($LOTMARK_DATA_DIR, else ~/.local/share/lotmark)"},
                {.name = "listen",
                 .value = "HOST:PORT",
                 .help = "Where to listen (127.0.0.1:8420); port 0 takes any free one"},
                {.name = "database",
                 .value = "URL",
                 .help = "A PostgreSQL URL ($LOTMARK_DATABASE, else a private cluster in DIR)"},
                {.name = "timezone",
                 .value = "ZONE",
                 .help = "The plant's time zone, which is remembered (at first, this machine's)"},
                {0}},
        .run = run_serve,
    },
    {0},
};
