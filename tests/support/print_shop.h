/* Everyday steps of printing through the API of plant(). Results live until the suite ends. */
#pragma once

#include "tests/support/plant.h"
#include "tests/support/scripted_printer.h"

#define SHOP_PRODUCT "LC320WUD-SBA1"

/* Starts a scripted printer and puts it on record. `settings` is "" or further members, such as ",'dpi':300".
 */
ScriptedPrinter *shop_printer(const char *name, PrinterScript script, const char *settings);

/* Gives the job's id. */
int shop_print_lot(const char *printer, json_t *lot);

int shop_number(json_t *json, const char *path);

/* GETs a path until its answer has `wanted`, in JSON with ' for ", at `member`. Aborts after two minutes. */
json_t *shop_await(const char *member, const char *wanted, const char *path, ...) G_GNUC_PRINTF(3, 4);

/* Waits until the job has ended, and gives it. */
json_t *shop_await_job(int job);

/* How often each of the lot's labels has come out, by its position from 1. At 0 stands the count of whatever
 * is no label of the lot. `name` is its name on record. The caller owns the array. */
int *shop_count_copies(ScriptedPrinter *printer, const char *name, json_t *lot);
