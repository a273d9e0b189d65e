#include "server/api/router.h"

/* How many fixed characters of `pattern` stand in `path`; -1 when it does not fit. */
static int match(const char *pattern, const char *path, json_t *parameters)
{
    int fixed = 0;
    while (*pattern) {
        if (*pattern != '{') {
            if (*pattern++ != *path++)
                return -1;
            fixed++;
            continue;
        }
        size_t name_length = strcspn(++pattern, "*}");
        size_t length = pattern[name_length] == '*' ? strlen(path) : strcspn(path, "/");
        if (length == 0)
            return -1;
        if (parameters) {
            g_autofree char *value = g_uri_unescape_segment(path, path + length, NULL);
            if (json_object_setn_new(parameters, pattern, name_length, json_string(value)) != 0)
                return -1;
        }
        pattern = strchr(pattern, '}') + 1;
        path += length;
    }
    return *path ? -1 : fixed;
}

/* `method` NULL fits any, and collects the methods that do. */
static const Route *best_route(const char *method, const char *path, bool at_root, GString *methods)
{
    const Route *best = NULL;
    int best_score = -1;
    for (const Route *const *table = route_tables; *table; table++)
        for (const Route *route = *table; route->path; route++) {
            int score = route->at_root == at_root ? match(route->path, path, NULL) : -1;
            if (score < 0 || (method && strcmp(route->method, method) != 0))
                continue;
            if (methods && !strstr(methods->str, route->method))
                g_string_append_printf(methods, "%s%s", methods->len ? ", " : "", route->method);
            if (score > best_score) {
                best = route;
                best_score = score;
            }
        }
    return best;
}

const Route *router_find(const HttpRequest *request, json_t *parameters, GError **error)
{
    bool at_root = !g_str_has_prefix(request->path, API_PREFIX "/");
    const char *path = at_root ? request->path : request->path + strlen(API_PREFIX);
    const char *method = g_str_equal(request->method, "HEAD") ? "GET" : request->method;
    const Route *route = best_route(method, path, at_root, NULL);
    if (route && match(route->path, path, parameters) >= 0)
        return route;

    g_autoptr(GString) methods = g_string_new(NULL);
    if (route) {
        problem_set(error, 400, "invalid_path", "The path is not percent-encoded UTF-8.");
    } else if (best_route(NULL, path, at_root, methods)) {
        problem_set(error, 405, "method_not_allowed", "%.200s takes %s.", request->path, methods->str);
        problem_add(error, "allow", json_string(methods->str));
    } else {
        problem_set(error, 404, "no_route", "There is no %.200s. See " API_PREFIX "/openapi.json.",
                    request->path);
    }
    return NULL;
}
