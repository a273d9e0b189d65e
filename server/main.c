#include "server/cli/command.h"

#include <locale.h>
#include <signal.h>

int main(int argc, char **argv)
{
    /* Text is UTF-8 and numbers have a point, whatever the user's locale. */
    setlocale(LC_CTYPE, "C.UTF-8");
    signal(SIGPIPE, SIG_IGN);
    return command_main(argc, argv);
}
