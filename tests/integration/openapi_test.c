#include "schemas/builtin.h"
#include "server/api/route.h"
#include "server/platform/contract/openapi.h"
#include "server/platform/contract/validate.h"
#include "tests/support/plant.h"

/* The pages and their files are no part of the API. */
static bool is_page(const Route *route)
{
    return route->at_root && route->role == ROLE_PUBLIC && !openapi_operation(route->method, route->path) &&
           (g_str_equal(route->path, "/") || strchr(route->path, '{'));
}

static void check_path_parameters(const Route *route, json_t *operation)
{
    size_t described = 0;
    size_t index;
    json_t *parameter;
    json_array_foreach(json_object_get(operation, "parameters"), index, parameter) {
        parameter = openapi_resolve(parameter);
        if (!g_str_equal(test_text_at(parameter, "in"), "path"))
            continue;
        g_autofree char *hole = g_strconcat("{", test_text_at(parameter, "name"), NULL);
        CHECK_CONTAINS(route->path, hole);
        described++;
    }
    g_auto(GStrv) pieces = g_strsplit(route->path, "{", -1);
    CHECK(described == g_strv_length(pieces) - 1, "%s %s: a path parameter is not described", route->method,
          route->path);
}

static void every_route_is_described_and_nothing_else(void)
{
    g_autoptr(GHashTable) routed = g_hash_table_new(NULL, NULL);
    for (const Route *const *table = route_tables; *table; table++)
        for (const Route *route = *table; route->path; route++) {
            json_t *operation = openapi_operation(route->method, route->path);
            if (is_page(route) ||
                !CHECK(operation, "%s %s is not in openapi.json", route->method, route->path))
                continue;
            CHECK(g_hash_table_add(routed, operation), "%s %s stands twice", route->method, route->path);
            CHECK(!route->sql != !route->handle, "%s %s needs sql or a handler", route->method, route->path);
            CHECK_TEXT(test_text_at(operation, "x-role"), role_name(route->role));
            g_autofree char *success = g_strdup_printf("responses.%d", route->status ? route->status : 200);
            CHECK(test_at(operation, success), "%s %s lacks %s", route->method, route->path, success);
            check_path_parameters(route, operation);
        }

    g_autoptr(GHashTable) ids = g_hash_table_new(g_str_hash, g_str_equal);
    const char *path;
    const char *method;
    json_t *item;
    json_t *operation;
    json_object_foreach(json_object_get(openapi_document(), "paths"), path, item)
        json_object_foreach(item, method, operation) {
            if (g_str_equal(method, "servers"))
                continue;
            CHECK(g_hash_table_contains(routed, operation), "%s %s has no route", method, path);
            const char *id = test_text_at(operation, "operationId");
            CHECK(id && g_hash_table_add(ids, (char *)id), "%s %s needs an operationId of its own", method,
                  path);
        }
}

static void the_built_in_products_fit_their_schema(void)
{
    g_auto(GStrv) ids = builtin_list("products", ".json");
    CHECK_INT(g_strv_length(ids), 5);
    for (char **id = ids; *id; id++) {
        json_auto_t *product = builtin_json("products", *id);
        g_autoptr(GError) error = NULL;
        validate(openapi_schema("Product"), product, *id, NULL, &error);
        CHECK_TEXT(error ? error->message : NULL, NULL);
        CHECK_JSON(line_issue(*id, 2), "{'module_count':2,'route':['assembly','aging','final-inspection']}");
    }
}

static void the_server_gives_the_document(void)
{
    g_auto(Reply) reply = api_send(&(Request){.path = "/openapi.json", .token = ""});
    CHECK(json_equal(reply.json, openapi_document()), "another document came");
}

/* tests/contract wants an answer of every operation, and only the pages or the commands call these. */
static void what_was_stored_is_given_back(void)
{
    api_ok("PUT /stations/feeder {}");
    api_ok("PUT /stations/feeder/materials/tape {'code':'T-1','quantity':5}");
    CHECK_JSON(api_ok("GET /stations/feeder/materials"), "{'items':[{'lot':'T-1','left':5}]}");
    CHECK_JSON(api_ok("DELETE /stations/feeder/materials/tape"), "{'lot':'T-1','used':0}");
    CHECK_JSON(api_ok("GET /stations/feeder/labels"), "{'unscanned':[],'failed':[]}");
    api_ok("PUT /customers/Acme {'address':'Old Road'}");
    CHECK_JSON(api_ok("GET /customers/Acme"), "{'address':'Old Road'}");
    api_ok("PUT /settings/letterhead {'name':'Plant'}");
    CHECK_JSON(api_ok("GET /settings/letterhead"), "{'name':'Plant'}");
    CHECK_JSON(api_ok("DELETE /settings/letterhead"), "{'name':null}");
    api_ok("PUT /settings/targets {'daily':100}");
    CHECK_JSON(api_ok("GET /settings/targets"), "{'daily':100}");
    api_ok("PUT /settings/import-words {'words':{'fail':['Scrap']}}");
    CHECK_JSON(api_ok("GET /settings/import-words"), "{'words':{'fail':['Scrap']}}");
    CHECK_JSON(api_ok("GET /settings/site"), "{'prefix':null}");
    api_ok("POST /users {'name':'kim','role':'operator'}");
    api_ok("POST /badges {'user':'kim'}");
    CHECK_JSON(api_ok("GET /badge-marks"), "{'items':[{'user':'kim'}]}");
}

static void each_analysis_can_be_exported(void)
{
    const char *serial = line_serial(line_issue("LC320WUD-SBA1", 1), 0);
    api_ok("POST /scans {'code':'%s','step':'assembly','measurements':{'contrast_ratio':432}}", serial);
    const char *const exports[][2] = {{"measurements?name=contrast_ratio", "432"},
                                      {"capability?name=contrast_ratio&by=lot", "432"},
                                      {"commonality?limit=5", "factor"},
                                      {"report-modules?count=yield.failed", serial}};
    for (size_t i = 0; i < G_N_ELEMENTS(exports); i++) {
        g_auto(Reply) reply = api("GET /exports/%s&product=LC320WUD-SBA1&format=plain-csv", exports[i][0]);
        CHECK(reply.status == 200, "%s", reply.body->str);
        CHECK_CONTAINS(reply.body->str, exports[i][1]);
    }
}

const Test openapi_test[] = {
    SUITE(openapi),
    TEST(every_route_is_described_and_nothing_else),
    TEST(the_built_in_products_fit_their_schema),
    TEST(the_server_gives_the_document),
    TEST(what_was_stored_is_given_back),
    TEST(each_analysis_can_be_exported),
    {0},
};
