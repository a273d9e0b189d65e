/* A ZPL printer on a loopback port or a pseudo-terminal, which misbehaves as its script says. Like a real
 * one, it serves one connection at a time, keeps half a label across connections, and prints from a buffer.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    bool silent;        /* never answers ~HS */
    bool split_replies; /* answers a few bytes at a time */
    bool mute_on_fault; /* does not answer while its paper is out, as Zebra documents */
    bool tells_errors;  /* answers ~HQES, even then */
    bool serial;        /* on a pseudo-terminal, where it sends XOFF while its paper is out */
    int ms_per_label;   /* it reads no more while its buffer is full */
    int paper_for;      /* runs out after this many labels; 0 for never */
    int paper_every;    /* runs out in the middle of every Nth label, for `paper_ms` */
    int paper_ms;
    bool repeats;        /* and leaves a spoiled copy of that label */
    int cut_every;       /* resets the connection in the middle of every Nth label; 0 for never */
    bool forgets_on_cut; /* and loses its buffer, as when the power fails */
} PrinterScript;

typedef struct ScriptedPrinter ScriptedPrinter;

ScriptedPrinter *scripted_printer_new(PrinterScript script);
void scripted_printer_free(ScriptedPrinter *printer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ScriptedPrinter, scripted_printer_free)

const char *scripted_printer_uri(const ScriptedPrinter *printer);
void scripted_printer_load_paper(ScriptedPrinter *printer);
void scripted_printer_take_paper(ScriptedPrinter *printer);
/* In diagnostic mode it says so, and prints no label. */
void scripted_printer_diagnose(ScriptedPrinter *printer, bool on);
int scripted_printer_count(ScriptedPrinter *printer);
int scripted_printer_queries(ScriptedPrinter *printer);

/* Waits until its buffer is empty. Gives each label that came out, from ^XA to ^XZ, in order. */
GStrv scripted_printer_labels(ScriptedPrinter *printer);
