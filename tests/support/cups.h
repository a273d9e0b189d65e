/* The suite's own cupsd and cups-lpd on loopback ports: started on first use, and stopped at the end. */
#pragma once

#include "tests/support/scripted_printer.h"
#include "tests/support/test.h"

#define CUPS_RAW "?format=application/vnd.cups-raw"

/* Adds a queue in front of a printer. It is raw, and retries a job as Debian's queues do, unless `options`
 * for lpadmin say otherwise. */
void cups_add_queue(const char *name, const ScriptedPrinter *printer, const char *options);

/* These give a queue's address, which lives until the suite ends. */
const char *cups_ipp(const char *queue);
const char *cups_lpd(const char *queue);

/* Runs a command that must succeed, with CUPS's programs set to this server. Gives its output, which lives
 * until the suite ends. */
const char *cups_run(const char *format, ...) G_GNUC_PRINTF(1, 2);
