#include "tests/support/model.h"

#define SEED 20090315
#define OPERATIONS 3000
#define COMPARE_EVERY 250

static const char *const PLACES[] = {"on_line", "in_test", "in_box", "on_pallet", "shipped", "scrapped"};

static const char *word(bool holds)
{
    return holds ? "true" : "false";
}

static bool compare_module(const ModelModule *m, json_t *found)
{
    return CHECK_JSON(
               found, "{'serial':'%s','steps_passed':%d,'failed':%s,'held':%s,'sample':%s,'place':'%s'}",
               m->serial, m->steps, word(m->failed), word(m->holds), word(m->sample), model_place(m)) &&
           CHECK(g_strcmp0(test_text_at(found, "box"), m->box ? m->box->id : NULL) == 0 &&
                     g_strcmp0(test_text_at(found, "pallet"),
                               m->box && m->box->pallet ? m->box->pallet->id : NULL) == 0,
                 "%s is in the wrong container", m->serial);
}

static bool compare_recall(const Model *model, const char *key, const char *value)
{
    json_t *recall = api_ok("GET /recall?%s=%s", key, value);
    int counts[G_N_ELEMENTS(PLACES)] = {0};
    int total = 0;
    int held = 0;
    for (const ModelModule *m = model->modules; m < model->modules + model->module_count; m++) {
        if (!model_matches(m, key, value))
            continue;
        total++;
        held += m->holds != 0;
        for (size_t i = 0; i < G_N_ELEMENTS(PLACES); i++)
            counts[i] += g_str_equal(model_place(m), PLACES[i]);
    }
    bool same = CHECK_JSON(recall, "{'module_count':%d,'held_count':%d}", total, held);
    for (size_t i = 0; i < G_N_ELEMENTS(PLACES); i++)
        same &= CHECK_JSON(test_at(recall, "places"), "{'%s':%d}", PLACES[i], counts[i]);
    return same;
}

static bool compare_all(const Model *model)
{
    json_t *modules = test_at(api_ok("GET /modules?limit=%d", MODEL_MOST), "items");
    bool same = CHECK_INT((gint64)json_array_size(modules), model->module_count);
    for (int i = 0; same && i < model->module_count; i++)
        same = compare_module(&model->modules[i], json_array_get(modules, (size_t)i));

    json_t *containers = test_at(api_ok("GET /containers?limit=%d", MODEL_MOST), "items");
    for (int i = 0; same && i < model->container_count; i++) {
        const ModelContainer *c = &model->containers[i];
        json_t *found = json_array_get(containers, (size_t)(model->container_count - 1 - i));
        same = CHECK_JSON(found, "{'id':'%s','count':%d,'closed':%s}", c->id, c->count, word(c->closed)) &&
               CHECK_INT(test_text_at(found, "shipment") != NULL, c->shipped);
    }

    for (char reel[] = "R0"; reel[1] < '0' + MODEL_REELS; reel[1]++)
        same &= compare_recall(model, "component_lot", reel);
    same &= compare_recall(model, "field.source_driver_ic", "Himax");
    same &= compare_recall(model, "lot", model->modules[model->module_count / 2].lot);
    same &= CHECK_JSON(api_ok("GET /reports/defects"), "{'total':%d}", model->defects);
    json_t *yield = test_at(api_ok("GET /reports/yield"), "items");
    for (size_t step = 0; step < MODEL_STEPS; step++)
        same &= CHECK_JSON(json_array_get(yield, step), "{'tested':%d,'failed':%d}",
                           model->first_attempts[step], model->first_failures[step]);
    return same;
}

static const ModelOperation *draw(GRand *random)
{
    int weights = 0;
    for (const ModelOperation *each = model_operations; each->name; each++)
        weights += each->weight;
    const ModelOperation *drawn = model_operations;
    for (int left = g_rand_int_range(random, 0, weights); left >= drawn->weight; drawn++)
        left -= drawn->weight;
    return drawn;
}

/* LOTMARK_TEST_SEED picks another sequence. */
static void the_server_agrees_with_the_model(void)
{
    api_ok(
        "PUT /products/model {'serials':[{'scheme':'cmo-customer','fields':{'model':'22Z11','revision':'0',"
        "'gate_driver_ic':'TI','cell_location':'TN','cell_line':1,'module_location':'TN','module_line':1}}],"
        "'route':['s0','s1'],'components':{'ic':{'count':1}},'inspection':{'limits':{'gap':{'max':9}}},'"
        "reliability':{'tests':[{'id':'soak'}]"
        "}}");
    const char *given = g_getenv("LOTMARK_TEST_SEED");
    guint32 seed = given ? (guint32)g_ascii_strtoull(given, NULL, 10) : SEED;
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    g_autofree Model *model = g_new0(Model, 1);
    model->random = random;
    g_autoptr(GHashTable) accepted = g_hash_table_new(NULL, NULL);
    for (int done = 1; done <= OPERATIONS && !model->diverged; done++) {
        const ModelOperation *operation = done == 1 ? model_operations : draw(random);
        int before = model->accepted;
        operation->run(model);
        if (model->accepted > before)
            g_hash_table_add(accepted, (void *)operation);
        if (done % COMPARE_EVERY == 0 && !model->diverged)
            model->diverged = !compare_all(model);
        CHECK(!model->diverged, "at operation %d (%s) of seed %u", done, operation->name, seed);
    }
    for (const ModelOperation *each = model_operations; each->name && !model->diverged; each++)
        CHECK(g_hash_table_contains(accepted, each), "%s was never accepted", each->name);
    CHECK(model->diverged || MIN(model->accepted, model->refused) > OPERATIONS / 10,
          "%d calls were accepted and %d refused", model->accepted, model->refused);
    json_decref(model->answer);
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

const Test model_test[] = {
    SUITE(model),
    TEST(the_server_agrees_with_the_model),
    {0},
};
