/* What the workers and the routes of one server share. It outlives them all. */
#pragma once

#include "server/platform/store/store.h"

typedef struct {
    Store *store;
    const char *data_dir;
} Service;
