#include "server/cli/remote.h"

#include "server/cli/show.h"

void remote_warn(json_t *answer)
{
    size_t index;
    json_t *warning;
    json_array_foreach(json_object_get(answer, "warnings"), index, warning) {
        g_autofree char *text = show_text(warning);
        fflush(stdout);
        fprintf(stderr, "lotmark: warning: %s\n", text);
    }
}

int remote_report(const Invocation *invocation, json_t *answer, const GError *error)
{
    json_auto_t *problem = answer ? NULL : problem_json(error);
    if (invocation->json)
        show_json(answer ? answer : problem);
    if (!answer)
        return command_refuse(error);
    if (invocation->json)
        return EXIT_DONE;
    if (invocation->command->show)
        invocation->command->show(answer);
    else
        show_answer(answer, invocation->command->columns);
    remote_warn(answer);
    return EXIT_DONE;
}

int remote_run(const Invocation *invocation)
{
    const Command *command = invocation->command;
    g_autoptr(GError) error = NULL;
    g_autoptr(Client) client = client_open(&error);
    json_auto_t *answer =
        client ? client_call(client, command->method, command->path, invocation->args, &error) : NULL;
    return remote_report(invocation, answer, error);
}
