#include "server/platform/http/listener.h"
#include "tests/support/plant.h"

/* An authority, and two certificates from it that name the host `localhost` but not its address. */
static void make_certificates(void)
{
    g_auto(TestRun) run =
        test_run(NULL,
                 "set -e; cd '%s'; [ -f ca.pem ] && exit\n"
                 "new='openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'\n"
                 "$new -subj /CN=authority -keyout ca.key -out ca.pem\n"
                 "for name in plant other; do\n"
                 "  $new -subj /CN=$name -CA ca.pem -CAkey ca.key -addext subjectAltName=DNS:localhost \\\n"
                 "    -addext basicConstraints=CA:false -keyout $name.key -out $name.pem\n"
                 "done",
                 test_folder());
    CHECK(run.status == 0, "openssl: %s", run.err);
}

static void only_loopback_goes_without_tls_or_the_flag(void)
{
    static const struct {
        const char *host;
        bool is_loopback;
    } CASES[] = {{"127.0.0.1", true}, {"127.8.0.1", true}, {"::1", true},        {"localhost", true},
                 {"0.0.0.0", false},  {"::", false},       {"192.0.2.1", false}, {"::ffff:192.0.2.1", false}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GInetAddress) plain = listener_address(CASES[i].host, false, NULL);
        g_autoptr(GInetAddress) allowed = listener_address(CASES[i].host, true, NULL);
        CHECK((plain != NULL) == CASES[i].is_loopback && allowed, "%s is judged wrongly", CASES[i].host);
    }
}

static void serve_refuses_unsafe_or_broken_settings(void)
{
    static const struct {
        const char *options;
        int status;
        const char *words;
    } CASES[] = {
        /* RFC 5737: no machine has this address, so nothing would listen even if the refusal failed. */
        {"--listen 192.0.2.1:0", 1, "--allow-plain-http"},
        {"--tls-cert plant.pem", 2, "go together"},
        {"--tls-cert plant.pem --tls-key other.key", 1, "do not match"},
        {"--tls-cert plant.key --tls-key plant.key", 1, "must be a PEM certificate"},
        {"--tls-cert absent.pem --tls-key plant.key", 1, "absent.pem"},
        {"--trusted-proxy gateway", 2, "IP addresses"},
        {"--max-connections 3", 2, "from 16"},
        {"--log-level loud", 2, "debug, info"},
    };
    make_certificates();
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_auto(TestRun) run = test_run(
            NULL, "cd '%s'; LOTMARK_LISTEN=127.0.0.1:0 timeout 60 lotmark serve --data-dir refused %s",
            test_folder(), CASES[i].options);
        CHECK_INT(run.status, CASES[i].status);
        CHECK_CONTAINS(run.err, CASES[i].words);
    }
}

static void commands_and_browsers_reach_a_tls_server(void)
{
    make_certificates();
    g_autofree char *chain = g_build_filename(test_folder(), "plant.pem", NULL);
    g_autofree char *key = g_build_filename(test_folder(), "plant.key", NULL);
    g_autoptr(Plant) server = plant_start("secure", "--tls-cert", chain, "--tls-key", key, NULL);
    static const struct {
        const char *command;
        int status;
        const char *words;
    } CASES[] = {
        {"lotmark whoami", 0, "admin"},
        {"lotmark link", 0, "https://127.0.0.1:"},
        {"lotmark link --url https://lotmark.example/", 0, "https://lotmark.example/#signin="},
        {"LOTMARK_URL=$url LOTMARK_TOKEN=$token LOTMARK_CA_FILE=ca.pem lotmark whoami", 0, "admin"},
        {"LOTMARK_URL=$url LOTMARK_TOKEN=$token lotmark whoami", 1, "LOTMARK_CA_FILE"},
        {"$curl -i $url/api/v1/session -d \"{\\\"token\\\":\\\"$token\\\"}\"", 0, "SameSite=Strict; Secure"},
        {"$curl $url/metrics -H \"Authorization: Bearer $token\"", 0,
         "\nlotmark_certificate_expiry_timestamp_seconds "},
        {"openssl pkey -in other.key -pubout > secure/server.pub; lotmark whoami", 1, "pinned public key"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_auto(TestRun) run =
            test_run(NULL,
                     "cd '%s'; exec 2>&1; export LOTMARK_DATA_DIR=secure no_proxy='*'; "
                     "url=https://localhost%s token=%s\n"
                     "curl='curl -sS --cacert ca.pem'; %s",
                     test_folder(), strrchr(server->url, ':'), server->token, CASES[i].command);
        CHECK_INT(run.status, CASES[i].status);
        CHECK_CONTAINS(run.out, CASES[i].words);
    }
}

const Test tls_test[] = {
    SUITE(tls),
    TEST(only_loopback_goes_without_tls_or_the_flag),
    TEST(serve_refuses_unsafe_or_broken_settings),
    TEST(commands_and_browsers_reach_a_tls_server),
    {0},
};
