/* The plant's name, address and logo at the head of a document. */
#pragma once

#include "server/plant/reports/page.h"

/* `letterhead` is {name, address, logo}. Gives the height that it takes, which is 0 without a name. */
double letterhead_draw(const Paper *paper, json_t *letterhead, double top);
