#include "server/plant/line/scan_queue.h"

#include <semaphore.h>

/* Much of a batch's cost does not depend on its size, so a second one runs beside the first only when it is
 * worth that. */
enum { MAX_BATCH = 64, WORTHY_BATCH = 8 };

typedef struct {
    json_t *item; /* as scan_batch takes it */
    sem_t turn;   /* posted once: when it has been dealt with, or is to lead */
    bool leads;
    Answer answer; /* without a status or an error, the scan is to be sent again by itself */
    GError *error;
} Waiter;

struct ScanQueue {
    Store *store;
    GMutex mutex;
    GQueue waiting;
    int connections;
    int batches; /* under way */
};

typedef struct {
    Waiter *scans[MAX_BATCH];
    size_t count;
} Batch;

ScanQueue *scan_queue_new(Store *store)
{
    ScanQueue *queue = g_new0(ScanQueue, 1);
    queue->store = store;
    queue->connections = store_usage(store, LANE_SCAN).size;
    g_mutex_init(&queue->mutex);
    return queue;
}

void scan_queue_free(ScanQueue *queue)
{
    if (queue)
        g_mutex_clear(&queue->mutex);
    g_free(queue);
}

static bool take_answer(const char *const *values, size_t count G_GNUC_UNUSED, void *user,
                        GError **error G_GNUC_UNUSED)
{
    enum { PLACE, STATUS, BODY, REPEATED };
    Batch *batch = user;
    if (values[STATUS])
        batch->scans[g_ascii_strtoll(values[PLACE], NULL, 10) - 1]->answer =
            (Answer){.status = (int)g_ascii_strtoll(values[STATUS], NULL, 10),
                     .body = g_strdup(values[BODY]),
                     .repeated = g_strcmp0(values[REPEATED], "t") == 0};
    return true;
}

static bool batch_send(Batch *batch, Store *store, bool alone, GError **error)
{
    json_auto_t *args = json_pack("{sb s[]}", "wait", alone, "scans");
    for (size_t i = 0; i < batch->count; i++)
        json_array_append(json_object_get(args, "scans"), batch->scans[i]->item);
    g_auto(Lease) lease = store_lease(store, alone ? LANE_LOCKED : LANE_SCAN, error);
    if (lease.db && db_each(lease.db, "scan_batch", args, take_answer, batch, error))
        return true;
    /* Rows come before the commit, and count for nothing without it. */
    for (size_t i = 0; i < batch->count; i++)
        answer_clear(&batch->scans[i]->answer);
    return false;
}

/* With the mutex held. If a batch is due, this takes the scan that is to send it out of the queue. */
static Waiter *start_batch(ScanQueue *queue)
{
    if (queue->batches == queue->connections || queue->waiting.length < (queue->batches ? WORTHY_BATCH : 1))
        return NULL;
    queue->batches++;
    Waiter *leader = g_queue_pop_head(&queue->waiting);
    leader->leads = true;
    return leader;
}

/* Sends `first` with all that are waiting, and hands the connection on to those that have come since. */
static void lead(ScanQueue *queue, Waiter *first)
{
    Batch batch = {.scans = {first}, .count = 1};
    g_mutex_lock(&queue->mutex);
    while (batch.count < MAX_BATCH && queue->waiting.length)
        batch.scans[batch.count++] = g_queue_pop_head(&queue->waiting);
    g_mutex_unlock(&queue->mutex);

    g_autoptr(GError) error = NULL;
    bool outage = !batch_send(&batch, queue->store, false, &error) && problem_status(error) == 503 &&
                  !db_error_is_race(error);

    g_mutex_lock(&queue->mutex);
    queue->batches--;
    Waiter *next = start_batch(queue);
    g_mutex_unlock(&queue->mutex);
    if (next)
        sem_post(&next->turn);
    for (size_t i = 0; i < batch.count; i++) {
        batch.scans[i]->error = outage ? g_error_copy(error) : NULL;
        if (batch.scans[i] != first)
            sem_post(&batch.scans[i]->turn);
    }
}

static void send_alone(Waiter *scan, Store *store)
{
    /* A scan can lose one race for its key and one for a component's serial. The next try finds the winner.
     */
    gint64 began = g_get_monotonic_time();
    for (int races = 0; !scan->error || (db_error_is_race(scan->error) && ++races < 3) ||
                        store_pause_for_import(scan->error, began);) {
        g_clear_error(&scan->error);
        Batch batch = {.scans = {scan}, .count = 1};
        if (batch_send(&batch, store, true, &scan->error))
            return;
    }
    db_error_after_retries(&scan->error);
}

bool scan_queue_submit(ScanQueue *queue, const Writer *writer, const char *kind, json_t *scan,
                       json_t *warnings, Answer *answer, GError **error)
{
    json_auto_t *item = writer_json(writer);
    json_object_set(item, kind, scan);
    if (json_array_size(warnings))
        json_object_set(item, "warnings", warnings);
    Waiter self = {.item = item};
    sem_init(&self.turn, 0, 0);

    g_mutex_lock(&queue->mutex);
    g_queue_push_tail(&queue->waiting, &self);
    Waiter *leader = start_batch(queue);
    g_mutex_unlock(&queue->mutex);
    if (leader)
        sem_post(&leader->turn);
    while (sem_wait(&self.turn) != 0) {
    }
    if (self.leads)
        lead(queue, &self);
    sem_destroy(&self.turn);

    if (!self.error && !self.answer.status)
        send_alone(&self, queue->store);
    *answer = self.answer;
    if (self.error)
        g_propagate_error(error, self.error);
    return !self.error;
}
