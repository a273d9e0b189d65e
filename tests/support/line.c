#include "tests/support/plant.h"

#include <pthread.h>

typedef struct {
    pthread_barrier_t *start;
    void (*work)(int index, void *user);
    void *user;
    int index;
    GThread *thread;
} Runner;

static void *run_one(void *self)
{
    Runner *runner = self;
    pthread_barrier_wait(runner->start);
    runner->work(runner->index, runner->user);
    return NULL;
}

void run_together(int count, void (*work)(int index, void *user), void *user)
{
    pthread_barrier_t start;
    pthread_barrier_init(&start, NULL, (unsigned)count);
    g_autofree Runner *runners = g_new(Runner, count);
    for (int i = 0; i < count; i++) {
        runners[i] = (Runner){.start = &start, .work = work, .user = user, .index = i};
        runners[i].thread = g_thread_new("client", run_one, &runners[i]);
    }
    for (int i = 0; i < count; i++)
        g_thread_join(runners[i].thread);
    pthread_barrier_destroy(&start);
}

json_t *line_issue(const char *product, int quantity)
{
    return api_ok("POST /lots {'product':'%s','quantity':%d}", product, quantity);
}

json_t *line_issue_on(const char *product, int quantity, const char *date)
{
    return api_ok("POST /lots {'product':'%s','quantity':%d,'date':'%s'}", product, quantity, date);
}

const char *line_serial(json_t *lot, size_t index)
{
    return json_string_value(json_array_get(json_object_get(lot, "serials"), index));
}

void line_pass_route(json_t *lot)
{
    size_t place;
    json_t *step;
    json_array_foreach(json_object_get(lot, "route"), place, step)
        for (size_t i = 0; line_serial(lot, i); i++)
            api_ok("POST /scans {'code':'%s','step':'%s'}", line_serial(lot, i), json_string_value(step));
}

const char *line_open(const char *kind, const char *product, int capacity)
{
    return test_text_at(
        api_ok("POST /containers {'kind':'%s','product':'%s','capacity':%d}", kind, product, capacity), "id");
}

const char *line_box(json_t *lot, size_t first, int count)
{
    const char *box = line_open("box", test_text_at(lot, "product"), count);
    for (size_t i = first; i < first + (size_t)count; i++)
        api_ok("POST /containers/%s/items {'code':'%s'}", box, line_serial(lot, i));
    return box;
}
