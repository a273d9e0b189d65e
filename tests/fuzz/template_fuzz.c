/* Label templates. One that loads must draw or be refused, in every format. */
#include "printers/output.h"
#include "printers/renderer.h"
#include "server/plant/labels/templates.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    json_auto_t *template = json_loadb((const char *)data, size, JSON_DECODE_ANY, NULL);
    g_autoptr(GError) error = NULL;
    PrintSettings settings = print_settings_default();
    settings.dpi = size % 2 ? 203 : 300;
    g_autoptr(Renderer) renderer = renderer_new(template, settings.dpi, &error);
    json_auto_t *sample = renderer ? label_template_sample(template) : NULL;
    const Drawing *drawing = renderer ? renderer_draw(renderer, sample, &error) : NULL;
    if (!drawing) {
        fuzz_check_error(error);
        return 0;
    }
    size_t count = 1;
    while (languages[count])
        count++;
    g_autoptr(GBytes) bytes = output_one(languages[size / 2 % count], &settings, drawing, &error);
    g_assert_no_error(error);
    g_assert(g_bytes_get_size(bytes) > 0);
    return 0;
}
