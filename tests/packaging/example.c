/* Uses the installed library alone: writes one serial with the scheme file that it is given. */
#include <barcode/barcode.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    json_auto_t *file = argc == 2 ? json_load_file(argv[1], 0, NULL) : NULL;
    json_auto_t *values = json_pack("{ss ss si}", "date", "2009-03-15", "size", "320", "sequence", 42);
    g_autoptr(GError) error = NULL;
    g_autoptr(LmScheme) scheme = lm_scheme_new("lg-lot-mark", file, &error);
    g_autofree char *serial = scheme ? lm_encode(scheme, values, &error) : NULL;
    puts(serial ? serial : error->message);
    return serial ? 0 : 1;
}
