/* Writes metrics in Prometheus's text format, version 0.0.4. */
#pragma once

#include <glib.h>

#define EXPOSITION_TYPE "text/plain; version=0.0.4; charset=utf-8"

/* Heads the samples of one metric, which must follow it together. */
void exposition_family(GString *text, const char *name, const char *type, const char *help);

/* After the value come labels: a name, its value, a name, its value ... NULL. */
void exposition_sample(GString *text, const char *name, double value, ...) G_GNUC_NULL_TERMINATED;

/* A family with one sample and no label. */
void exposition_single(GString *text, const char *name, const char *type, const char *help, double value);
