#include "tests/support/model.h"

#define EACH_MODULE(m)                                                                                       \
    for (ModelModule * (m) = model->modules; (m) < model->modules + model->module_count; (m)++)
/* Work gathers on the newest modules and containers, so that many get all the way to a customer. */
#define RECENT_MODULES 24
#define RECENT_CONTAINERS 10

static int roll(Model *model, int sides)
{
    return g_rand_int_range(model->random, 0, sides);
}

static int recent(Model *model, int count, int window)
{
    return count - 1 - roll(model, roll(model, 5) ? MIN(count, window) : count);
}

/* Mostly one that suits, when there is one; now and then any. */
static ModelModule *pick(Model *model, bool (*suits)(const ModelModule *module))
{
    for (int tries = suits && roll(model, 4) ? 30 : 0;; tries--) {
        ModelModule *module = &model->modules[recent(model, model->module_count, RECENT_MODULES)];
        if (tries == 0 || suits(module))
            return module;
    }
}

/* Makes a call that the model expects to be accepted, or else refused by a rule. Gives whether it was
 * accepted. */
static G_GNUC_PRINTF(3, 4) bool expect(Model *model, bool allowed, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *call = g_strdup_vprintf(format, values);
    va_end(values);
    g_auto(Reply) reply = api("%s", call);
    json_decref(model->answer);
    model->answer = json_incref(reply.json);
    bool agreed = allowed ? reply.status / 100 == 2 : reply.status == 409;
    model->diverged |=
        !CHECK(agreed, "%s should be %s: %s", call, allowed ? "accepted" : "refused", reply.body->str);
    ++*(allowed ? &model->accepted : &model->refused);
    return allowed && agreed;
}

static const char *answer_text(const Model *model, const char *path)
{
    return g_intern_string(test_text_at(model->answer, path));
}

static bool is_within(const ModelModule *m, const char *container)
{
    return m->box && (g_str_equal(m->box->id, container) ||
                      (m->box->pallet && g_str_equal(m->box->pallet->id, container)));
}

bool model_matches(const ModelModule *m, const char *key, const char *value)
{
    if (g_str_equal(key, "component_lot"))
        return m->reels & 1U << (value[1] - '0');
    if (g_str_equal(key, "container"))
        return is_within(m, value);
    return g_str_equal(value, g_str_equal(key, "serial") ? m->serial
                              : g_str_equal(key, "lot")  ? m->lot
                                                         : m->maker);
}

const char *model_place(const ModelModule *m)
{
    if (m->scrapped || m->shipped)
        return m->scrapped ? "scrapped" : "shipped";
    if (m->box)
        return m->box->pallet ? "on_pallet" : "in_box";
    return m->in_test ? "in_test" : "on_line";
}

static void catch_matches(Model *model, int slot)
{
    ModelHold *hold = &model->holds[slot];
    EACH_MODULE(m)
    if (!(m->holds & 1U << slot) && model_matches(m, hold->key, hold->value)) {
        m->holds |= 1U << slot;
        hold->caught++;
    }
}

static void catch_latecomers(Model *model)
{
    for (int slot = 0; slot < MODEL_HOLDS; slot++)
        if (model->holds[slot].id && !g_str_equal(model->holds[slot].key, "container"))
            catch_matches(model, slot);
}

static bool is_ours(const ModelModule *m)
{
    return !m->scrapped && !m->shipped && !m->in_test;
}

static bool is_free(const ModelModule *m)
{
    return is_ours(m) && !m->failed && !m->holds;
}

static bool is_due(const ModelModule *m)
{
    return is_free(m) && m->steps < MODEL_STEPS;
}

static bool is_ready(const ModelModule *m)
{
    return is_free(m) && m->steps == MODEL_STEPS && !m->box;
}

static bool is_failed(const ModelModule *m)
{
    return is_ours(m) && m->failed;
}

static bool is_shipped(const ModelModule *m)
{
    return m->shipped;
}

static bool is_sample(const ModelModule *m)
{
    return m->sample && !m->in_test && !m->scrapped;
}

static bool is_packed(const ModelModule *m)
{
    return m->box && !m->shipped;
}

static void issue(Model *model)
{
    const char *maker = roll(model, 2) ? "Himax" : "Sharp";
    if (model->module_count == MODEL_MOST ||
        !expect(model, true,
                "POST /lots {'product':'model','quantity':%d,'fields':{'source_driver_ic':'%s'}}",
                MODEL_LOT_SIZE, maker))
        return;
    for (size_t i = 0; i < MODEL_LOT_SIZE; i++)
        model->modules[model->module_count++] =
            (ModelModule){.serial = g_intern_string(line_serial(model->answer, i)),
                          .lot = answer_text(model, "lot"),
                          .maker = maker};
    catch_latecomers(model);
}

static void scan(Model *model)
{
    ModelModule *m = pick(model, is_due);
    int step = roll(model, 8) ? MIN(m->steps, MODEL_STEPS - 1) : roll(model, MODEL_STEPS);
    int gap = roll(model, 11);
    int reel = roll(model, 2 * MODEL_REELS);
    g_autofree char *part =
        reel < MODEL_REELS ? g_strdup_printf("{'part':'ic','lot':'r-%d'}", reel) : g_strdup("");
    /* Bad news is recorded out of turn too. A sample that fails holds its lot, which run_test covers. */
    bool fails = gap > 9;
    bool allowed = fails ? !m->scrapped && !(m->failed && step >= m->steps) : is_free(m) && step == m->steps;
    if ((fails && m->in_test) ||
        !expect(model, allowed,
                "POST /scans {'code':'%s','step':'s%d','measurements':{'gap':%d},'components':[%s]}",
                m->serial, step, gap, part))
        return;
    m->failed = fails;
    model->defects += fails;
    if (step >= m->tried) {
        model->first_attempts[step] += !m->attempted[step];
        model->first_failures[step] += fails && !m->failed_first[step];
        m->attempted[step] = true;
        m->failed_first[step] |= fails;
    }
    m->tried = step == m->steps ? MAX(m->tried, step + 1) : m->tried;
    m->steps = fails ? MIN(m->steps, step) : step + 1;
    m->reels |= reel < MODEL_REELS ? 1U << reel : 0;
    catch_latecomers(model);
}

static void fail(Model *model)
{
    ModelModule *m = pick(model, NULL);
    if (!m->in_test && expect(model, !m->scrapped, "POST /failures {'code':'%s'}", m->serial)) {
        m->failed = true;
        model->defects++;
    }
}

static void repair(Model *model)
{
    ModelModule *m = pick(model, is_failed);
    int reel = roll(model, 4 * MODEL_REELS);
    bool swaps = reel < MODEL_REELS;
    g_autofree char *part = swaps ? g_strdup_printf("{'part':'IC','lot':'R%d'}", reel) : g_strdup("");
    if (!expect(model, is_ours(m) && !m->box && (m->failed || swaps),
                "POST /repairs {'code':'%s','action':'x','components':[%s]}", m->serial, part))
        return;
    m->failed = false;
    m->steps = MIN(m->steps, MODEL_STEPS - 1);
    m->reels = swaps ? 1U << reel : m->reels;
    m->swapped |= swaps;
    catch_latecomers(model);
}

static void scrap(Model *model)
{
    ModelModule *m = pick(model, is_failed);
    m->scrapped |= expect(model, is_ours(m) && !m->box, "POST /scraps {'code':'%s','reason':'x'}", m->serial);
}

static void fit_lot(Model *model)
{
    const ModelModule *one = pick(model, NULL);
    int reel = roll(model, MODEL_REELS);
    expect(model, true, "POST /components {'code':'%s','components':[{'part':'ic','lot':'R %d'}]}", one->lot,
           reel);
    /* It says how the lot was built, and so nothing about a module whose part a repair has replaced. */
    EACH_MODULE(m)
    m->reels |= m->lot == one->lot && !m->swapped ? 1U << reel : 0;
    catch_latecomers(model);
}

static void begin_hold(Model *model, int slot, const char *id, const char *key, const char *value)
{
    model->holds[slot] = (ModelHold){.id = id, .key = key};
    g_strlcpy(model->holds[slot].value, value, sizeof model->holds[slot].value);
    catch_matches(model, slot);
}

static void release_slot(Model *model, int slot)
{
    ModelHold *hold = &model->holds[slot];
    if (!hold->id || !expect(model, true, "POST /holds/%s/release {'reason':'x'}", hold->id))
        return;
    model->diverged |= !CHECK_JSON(model->answer, "{'module_count':%d}", hold->caught);
    hold->id = NULL;
    EACH_MODULE(m)
    m->holds &= ~(1U << slot);
}

static void release(Model *model)
{
    release_slot(model, roll(model, MODEL_HOLDS));
}

static void hold(Model *model)
{
    int slot = roll(model, MODEL_HOLDS);
    release_slot(model, slot);
    const ModelModule *m = pick(model, is_packed);
    const ModelContainer *around = m->box && m->box->pallet ? m->box->pallet : m->box;
    char reel[] = {'R', (char)('0' + roll(model, MODEL_REELS)), '\0'};
    const char *matches[][2] = {{"serial", m->serial},
                                {"lot", m->lot},
                                {"component_lot", reel},
                                {"field.source_driver_ic", m->maker},
                                {"container", around ? around->id : NULL}};
    const char **match = matches[roll(model, around ? 5 : 4)];
    if (expect(model, true, "POST /holds {'match':{'%s':'%s'},'reason':'x'}", match[0], match[1]))
        begin_hold(model, slot, answer_text(model, "id"), match[0], match[1]);
}

static bool has(Model *model, const ModelContainer *c, bool (*is)(const ModelModule *module))
{
    EACH_MODULE(m)
    if (is_within(m, c->id) && (!is || is(m)))
        return true;
    return false;
}

static bool is_held(const ModelModule *m)
{
    return m->holds;
}

static bool is_stopped(const ModelModule *m)
{
    return m->holds || m->failed;
}

/* Mostly a container of this kind and state that stands by itself in the plant. An open one may be new. */
static ModelContainer *pick_container(Model *model, bool is_pallet, bool closed)
{
    bool any = roll(model, 6) == 0;
    for (int tries = model->container_count ? 30 : 0; tries > 0; tries--) {
        ModelContainer *c = &model->containers[recent(model, model->container_count, RECENT_CONTAINERS)];
        if (c->is_pallet == is_pallet && (any || (c->closed == closed && !c->shipped && !c->pallet)))
            return c;
    }
    if (closed || model->container_count == MODEL_MOST)
        return NULL;
    ModelContainer *c = &model->containers[model->container_count++];
    *c = (ModelContainer){.id = line_open(is_pallet ? "pallet" : "box", "model", MODEL_CAPACITY),
                          .is_pallet = is_pallet};
    return c;
}

static bool put_into(Model *model, ModelContainer *c, const char *code, bool fit_to_pack)
{
    if (!c || !expect(model, fit_to_pack && !c->closed && !has(model, c, is_held),
                      "POST /containers/%s/items {'code':'%s'}", c->id, code))
        return false;
    c->closed = ++c->count == MODEL_CAPACITY;
    return true;
}

static void pack(Model *model)
{
    ModelModule *m = pick(model, is_ready);
    ModelContainer *box = pick_container(model, false, false);
    if (put_into(model, box, m->serial, is_ready(m)))
        m->box = box;
}

static void stack(Model *model)
{
    ModelContainer *box = pick_container(model, false, true);
    ModelContainer *pallet = box ? pick_container(model, true, false) : NULL;
    if (box &&
        put_into(model, pallet, box->id,
                 box->closed && box->count && !box->shipped && !box->pallet && !has(model, box, is_stopped)))
        box->pallet = pallet;
}

static void unpack(Model *model)
{
    ModelModule *m = pick(model, is_packed);
    bool whole_box = m->box && m->box->pallet && roll(model, 4);
    ModelContainer *c = whole_box ? m->box->pallet : m->box;
    if (!c ||
        !expect(model, !c->shipped && !c->pallet, "POST /containers/%s/unpack {'code':'%s','reason':'x'}",
                c->id, whole_box ? m->box->id : m->serial))
        return;
    c->count--;
    c->closed = false;
    *(whole_box ? &m->box->pallet : &m->box) = NULL;
}

static void set_shipped(Model *model, const ModelContainer *c, bool shipped)
{
    EACH_MODULE(m)
    m->shipped = is_within(m, c->id) ? shipped : m->shipped;
    for (ModelContainer *each = model->containers; each < model->containers + model->container_count; each++)
        each->shipped = each == c || each->pallet == c ? shipped : each->shipped;
}

static void ship(Model *model)
{
    ModelContainer *c = pick_container(model, roll(model, 2), true);
    if (c && expect(model,
                    c->closed && !c->shipped && !c->pallet && has(model, c, NULL) &&
                        !has(model, c, is_stopped) && !has(model, c, is_sample),
                    "POST /shipments {'customer':'C%d','containers':['%s']}", roll(model, 3), c->id))
        set_shipped(model, c, true);
}

static void take_back(Model *model)
{
    ModelModule *m = pick(model, is_shipped);
    ModelContainer *c = m->box && roll(model, 2) ? m->box : NULL;
    c = c && c->pallet && roll(model, 2) ? c->pallet : c;
    if (!expect(model, m->shipped, "POST /returns {'code':'%s','reason':'x'}", c ? c->id : m->serial))
        return;
    ModelContainer **around = c ? &c->pallet : &m->box;
    m->shipped = false;
    if (c)
        set_shipped(model, c, false);
    if (*around)
        (*around)->count--;
    *around = NULL;
}

static void start_run(Model *model)
{
    ModelModule *m = pick(model, is_ready);
    if (!expect(model, is_ours(m) && !m->failed && !m->box,
                "POST /reliability-runs {'lot':'%s','test':'soak','samples':['%s']}", m->lot, m->serial))
        return;
    model->run = answer_text(model, "id");
    model->sample = m;
    m->in_test = m->sample = true;
    expect(model, true, "POST /reliability-runs/%s/checks {}", model->run);
    expect(model, true, "POST /reliability-runs/%s/start {'chamber':'c'}", model->run);
}

static void run_test(Model *model)
{
    ModelModule *m = model->sample;
    if (!m) {
        start_run(model);
        return;
    }
    int slot = roll(model, MODEL_HOLDS);
    release_slot(model, slot);
    m->failed = roll(model, 4) == 0;
    m->in_test = false;
    model->defects += m->failed;
    model->sample = NULL;
    expect(model, true, "POST /reliability-runs/%s/end {}", model->run);
    expect(model, true, "POST /reliability-runs/%s/checks {'result':'%s'}", model->run,
           m->failed ? "fail" : "pass");
    if (expect(model, true, "POST /reliability-runs/%s/judge {}", model->run) && m->failed)
        begin_hold(model, slot, answer_text(model, "hold"), "lot", m->lot);
}

static void release_sample(Model *model)
{
    ModelModule *m = pick(model, is_sample);
    if (expect(model, is_sample(m), "POST /samples/release {'codes':['%s'],'reason':'x'}", m->serial))
        m->sample = false;
}

const ModelOperation model_operations[] = {
    {"issue", 2, issue},
    {"scan", 50, scan},
    {"fail", 2, fail},
    {"repair", 8, repair},
    {"scrap", 1, scrap},
    {"fit a lot", 2, fit_lot},
    {"hold", 4, hold},
    {"release", 14, release},
    {"pack", 24, pack},
    {"stack", 8, stack},
    {"unpack", 4, unpack},
    {"ship", 7, ship},
    {"return", 3, take_back},
    {"test", 3, run_test},
    {"release a sample", 2, release_sample},
    {0},
};
