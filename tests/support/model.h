/* A plain in-memory model of a plant's quality rules, and random operations on it. Each operation says
 * from the model alone whether the server should accept it, and then makes the same call to plant(). */
#pragma once

#include "tests/support/plant.h"

enum {
    MODEL_STEPS = 2,
    MODEL_CAPACITY = 2, /* of boxes and of pallets */
    MODEL_LOT_SIZE = 8,
    MODEL_REELS = 6, /* the component lots of the one part */
    MODEL_HOLDS = 3, /* in force at once */
    MODEL_MOST = 1024,
};

typedef struct ModelContainer {
    const char *id;
    bool is_pallet, closed, shipped;
    int count;
    struct ModelContainer *pallet;
} ModelContainer;

typedef struct {
    const char *serial, *lot, *maker; /* maker: of its source driver IC */
    int steps, tried;
    bool failed, scrapped, in_test, sample, shipped, swapped;
    bool attempted[MODEL_STEPS], failed_first[MODEL_STEPS];
    unsigned holds, reels; /* a bit for each */
    ModelContainer *box;
} ModelModule;

typedef struct {
    const char *id; /* NULL for a free slot */
    const char *key;
    char value[40];
    int caught;
} ModelHold;

typedef struct {
    GRand *random;
    ModelModule modules[MODEL_MOST];
    ModelContainer containers[MODEL_MOST];
    ModelHold holds[MODEL_HOLDS];
    int module_count, container_count;
    ModelModule *sample; /* of the one open run */
    const char *run;
    int first_attempts[MODEL_STEPS], first_failures[MODEL_STEPS], defects;
    json_t *answer; /* of the last call */
    int accepted, refused;
    bool diverged;
} Model;

typedef struct {
    const char *name;
    int weight;
    void (*run)(Model *model);
} ModelOperation;

/* Ends with an empty row. The first issues a lot, which all the others need. */
extern const ModelOperation model_operations[];

/* Whether a module passes one filter of GET /modules. */
bool model_matches(const ModelModule *module, const char *key, const char *value);

/* As the API names it. */
const char *model_place(const ModelModule *module);
