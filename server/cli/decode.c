#include "server/cli/decode.h"

#include "barcode/component.h"
#include "barcode/error.h"
#include "barcode/stem.h"
#include "server/cli/decode_output.h"
#include "server/plant/products/schemes.h"
#include "server/platform/tables/reader.h"

#include <errno.h>
#include <unistd.h>

#define FLUSH_BYTES (64 << 10)

typedef struct {
    const LmCatalog *catalog;
    LmScheme *scheme; /* NULL unless one was named */
    LmScan *scan;
    LmDecoded *decoded;
    DecodeOutput output;
    GString *out;
    gint64 count;
    bool failed;
} Decoder;

static void decoder_clear(Decoder *decoder)
{
    lm_scheme_unref(decoder->scheme);
    lm_scan_free(decoder->scan);
    lm_decoded_free(decoder->decoded);
    g_string_free(decoder->out, TRUE);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Decoder, decoder_clear)

static bool decode(Decoder *decoder, const char *text, size_t length, GError **error)
{
    if (!lm_scan_read(decoder->scan, text, (gssize)length, error))
        return false;
    const char *code = lm_scan_code(decoder->scan);
    if (decoder->scheme ? lm_decode(decoder->scheme, code, decoder->decoded, error)
                        : lm_catalog_decode(decoder->catalog, code, decoder->decoded, error))
        return true;
    if (error && lm_scan_doubt(decoder->scan))
        g_prefix_error(error, "%s: ", lm_scan_doubt(decoder->scan));
    for (const char *const *warning = lm_scan_warnings(decoder->scan); error && *warning; warning++)
        g_prefix_error(error, "%s: ", *warning);
    return false;
}

static bool fits(const char *text, void *decoder)
{
    return decode(decoder, text, strlen(text), NULL);
}

static void report(Decoder *decoder, DecodeResult *result)
{
    result->scan = decoder->scan;
    result->decoded = decoder->decoded;
    if (!result->error || g_error_matches(result->error, LM_ERROR, LM_ERROR_AMBIGUOUS))
        result->candidates = lm_decoded_candidates(decoder->decoded);
    json_auto_t *label =
        result->error && lm_scan_format(decoder->scan)
            ? lm_component_explain(result->input, (gssize)result->length, LM_COMPONENT_LOT, NULL)
            : NULL;
    result->label = json_is_string(json_object_get(label, "format")) ? label : NULL;
    decoder->count++;
    decoder->failed |= result->error != NULL;
    decoder->output(result, decoder->out);
    result->label = NULL;
}

static bool flush(GString *out, FILE *stream, GError **error)
{
    bool written = fwrite(out->str, 1, out->len, stream) == out->len && fflush(stream) == 0;
    if (!written)
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_IO, "cannot write the result: %s", g_strerror(errno));
    g_string_truncate(out, 0);
    return written;
}

static bool decode_arguments(Decoder *decoder, const json_t *codes, GError **error)
{
    bool explained = decoder->output == decode_output_explained;
    for (size_t i = 0; i < json_array_size(codes); i++) {
        const char *code = json_string_value(json_array_get(codes, i));
        g_autoptr(GError) fault = NULL;
        decode(decoder, code, strlen(code), &fault);
        if (explained && i)
            g_string_append_c(decoder->out, '\n');
        report(decoder, &(DecodeResult){.input = code, .length = strlen(code), .error = fault});
        if (!flush(decoder->out, explained && fault ? stderr : stdout, error))
            return false;
    }
    return true;
}

static void decode_cell(Decoder *decoder, const TableCell *cell, gint64 row)
{
    DecodeResult result = {.input = cell->text, .length = cell->length, .row = row};
    char *damage = table_code_fault(cell);
    GError *fault = NULL;
    if (!damage && decode(decoder, cell->text, cell->length, &fault)) {
        report(decoder, &result);
        return;
    }
    if (!damage && fault->code != LM_ERROR_AMBIGUOUS)
        damage = table_lost_zeros(cell, fits, decoder);
    if (damage) {
        g_clear_error(&fault);
        fault = g_error_new_literal(TABLE_ERROR, TABLE_ERROR_MALFORMED, damage);
    }
    g_autofree char *valid = g_utf8_make_valid(cell->text, (gssize)cell->length);
    report(decoder, &(DecodeResult){.input = valid, .length = strlen(valid), .row = row, .error = fault});
    g_error_free(fault);
    g_free(damage);
}

static bool decode_file(Decoder *decoder, const Invocation *invocation, GError **error)
{
    TableOptions options = {
        .encoding = command_text(invocation, "encoding"),
        .separator = command_text(invocation, "separator"),
        .sheet = command_text(invocation, "sheet"),
    };
    g_autoptr(TableReader) reader = table_reader_open(command_text(invocation, "file"), &options, error);
    TableKey key = {.column = command_text(invocation, "column"),
                    .fits = fits,
                    .user = decoder,
                    .across = true,
                    .alone = true};
    int column = reader ? table_reader_find(reader, &key, error) : -1;
    if (column < 0)
        return false;

    size_t threshold = isatty(STDOUT_FILENO) ? 0 : FLUSH_BYTES;
    g_autoptr(GError) fault = NULL;
    for (const TableRow *row; (row = table_reader_next(reader, &fault));) {
        decode_cell(decoder, table_cell(row, column), row->number);
        if (decoder->out->len > threshold && !flush(decoder->out, stdout, error))
            return false;
    }
    if (!flush(decoder->out, stdout, error))
        return false;
    g_auto(GStrv) notices = table_reader_notices(reader);
    for (char **notice = notices; *notice; notice++)
        fprintf(stderr, "lotmark: %s\n", *notice);
    if (fault) {
        g_propagate_error(error, g_steal_pointer(&fault));
        return false;
    }
    if (!decoder->count)
        fputs("lotmark: the file holds no codes\n", stderr);
    return true;
}

static int check_usage(const Invocation *invocation)
{
    bool has_file = command_text(invocation, "file") != NULL;
    if (has_file == (json_object_get(invocation->args, "codes") != NULL))
        return command_misuse(invocation,
                              has_file ? "give codes or --file, not both" : "give a code, or --file");
    static const char *const file_options[] = {"column", "encoding", "separator", "sheet"};
    for (size_t i = 0; !has_file && i < G_N_ELEMENTS(file_options); i++)
        if (command_text(invocation, file_options[i]))
            return command_misuse(invocation, "--%s goes with --file", file_options[i]);
    return EXIT_DONE;
}

int decode_run(const Invocation *invocation)
{
    if (check_usage(invocation) != EXIT_DONE)
        return EXIT_USAGE;
    const char *as_of_text = command_text(invocation, "as_of");
    GDate as_of;
    if (as_of_text && !lm_date_parse(as_of_text, &as_of))
        return command_misuse(invocation, "--as-of takes a real date as YYYY-MM-DD, not \"%s\"", as_of_text);
    GDate today = {0};
    g_date_set_time_t(&today, time(NULL));

    const json_t *codes = json_object_get(invocation->args, "codes");
    DecodeOutput readable = codes ? decode_output_explained : decode_output_line;
    g_auto(Decoder) decoder = {
        .catalog = schemes_builtin(),
        .scan = lm_scan_new(),
        .decoded = lm_decoded_new(&today, as_of_text ? &as_of : NULL),
        .output = invocation->json ? decode_output_json : readable,
        .out = g_string_new(NULL),
    };
    g_autoptr(GError) error = NULL;
    const char *scheme = command_text(invocation, "scheme");
    if (scheme && !(decoder.scheme = schemes_open(scheme, &error)))
        return command_refuse(error);
    if (codes ? !decode_arguments(&decoder, codes, &error) : !decode_file(&decoder, invocation, &error))
        return command_refuse(error);
    return decoder.failed ? EXIT_REFUSED : EXIT_DONE;
}
