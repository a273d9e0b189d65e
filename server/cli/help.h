/* The list of commands. Each command's own help is in options.h. */
#pragma once

/* `words` name no command. Lists those that they may be the beginning of, and returns the exit status. */
int help_show(char **words);
