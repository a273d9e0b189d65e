/* The files through which commands find the server that runs on this machine. In its data folder,
 * admin.token holds a token, and server.url, locked while the server lives, holds its address. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* `given` if it is not NULL, else $LOTMARK_DATA_DIR, else lotmark in the user's data folder. Absolute. */
char *data_dir_path(const char *given);

/* Makes the folder if need be, and claims it for this process. Gives a file to keep open; -1 on error. */
int data_dir_claim(const char *dir, GError **error);
bool data_dir_announce(int claim, const char *url, GError **error);

/* The address of the folder's running server; NULL when there is none. */
char *data_dir_url(const char *dir);

char *data_dir_read_token(const char *dir, GError **error);
bool data_dir_write_token(const char *dir, const char *token, GError **error);
