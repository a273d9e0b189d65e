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

typedef struct {
    const char *command;
    int status;
    const char *words;
} Step;

/* Runs each in the server's data folder. `fetch HOST PATH` trusts only $ca, and `soon` repeats a command. */
static void check_steps(const Plant *server, const char *ca, const Step *steps, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        g_auto(TestRun) run = test_run(
            NULL,
            "cd '%s'; exec 2>&1; export LOTMARK_DATA_DIR=$PWD no_proxy='*'; port=%s; ca=%s; log='%s'\n"
            "fetch() { curl -sS --cacert $ca --connect-to ::127.0.0.1:$port \"https://$1$2\" \"${@:3}\"; }\n"
            "soon() { until \"$@\" &>/dev/null || ((SECONDS > 60)); do sleep 0.1; done; \"$@\"; }\n%s",
            server->data_dir, strrchr(server->url, ':') + 1, ca, server->log, steps[i].command);
        CHECK(run.status == steps[i].status && strstr(run.out, steps[i].words), "%s gave %d: %s",
              steps[i].command, run.status, run.out);
    }
}

static void one_command_gives_a_plant_its_own_authority(void)
{
    g_auto(TestRun) made =
        test_run(NULL, "lotmark tls create Plant.Example 192.0.2.7 --data-dir '%s/own'", test_folder());
    CHECK_CONTAINS(made.out, "https://plant.example/trust");
    g_autoptr(Plant) server = plant_start("own", NULL);
    static const Step STEPS[] = {
        {"fetch plant.example /readyz; fetch 192.0.2.7 /readyz", 0, "ready\"}{\"status\":\"ready"},
        {"fetch other.example /readyz", 60, "other.example"},
        {"openssl verify -x509_strict -purpose sslserver -CAfile $ca tls/server.pem", 0, "OK"},
        {"stat -c %a tls/authority.key tls/server.key", 0, "600\n600"},
        {"fetch localhost /api/v1/authority/lotmark.crt | cmp - $ca", 0, ""},
        {"openssl x509 -in $ca -noout -fingerprint -sha256 | "
         "grep \"=$(fetch localhost /api/v1/authority | jq -r .fingerprint)$\"",
         0, "Fingerprint"},
        /* Whoever steals the authority's key gains nothing against other sites. */
        {"openssl req -x509 -key tls/server.key -subj /CN=bank -CA $ca -CAkey tls/authority.key "
         "-addext subjectAltName=DNS:bank.example | openssl verify -CAfile $ca",
         2, "permitted subtree violation"},
        {"lotmark tls create bank.example", 1, "--new-authority"},
        {"lotmark tls create https://plant.example", 1, "without https://"},
        {"lotmark tls create plant.example:443", 1, "without a port"},
        {"lotmark tls create 10.20.0.256", 1, "not a server's name"},
        {"lotmark tls create 0.0.0.0", 1, "not a server's name"},
        {"lotmark tls show --data-dir absent", 1, "tls create"},
        {"lotmark tls create plant.example 10.20.0.5; soon fetch 10.20.0.5 /readyz", 0, "ready"},
        /* With two days left, the server renews it. */
        {"openssl req -x509 -days 2 -key tls/server.key -subj /CN=old -CA $ca -CAkey tls/authority.key "
         "-addext subjectAltName=IP:10.20.0.5 -out old.pem && "
         "mv old.pem tls/server.pem && soon openssl x509 -in tls/server.pem -noout -checkend 31536000 && "
         "fetch 10.20.0.5 /readyz",
         0, "ready"},
        {"lotmark tls create --new-authority 工厂.example; soon fetch xn--fmrp5v.example /livez; soon "
         "lotmark whoami",
         0, "alive"},
    };
    check_steps(server, "tls/authority.pem", STEPS, G_N_ELEMENTS(STEPS));
}

static void a_certificate_from_elsewhere_is_replaced_without_a_restart(void)
{
    make_certificates();
    g_auto(TestRun) copy =
        test_run(NULL, "cd '%s'; cp plant.pem live.pem; cp plant.key live.key", test_folder());
    g_autofree char *chain = g_build_filename(test_folder(), "live.pem", NULL);
    g_autofree char *key = g_build_filename(test_folder(), "live.key", NULL);
    g_autoptr(Plant) server = plant_start("secure", "--tls-cert", chain, "--tls-key", key, NULL);
    static const Step STEPS[] = {
        {"fetch localhost /api/v1/authority", 0, "no_authority"},
        /* Until the key follows, the files do not belong together. */
        {"cp ../other.pem ../live.pem; soon grep -q certificate_kept $log && fetch localhost /livez -v", 0,
         "CN=plant"},
        {"cp ../other.key ../live.key; soon grep -q certificate_loaded $log && fetch localhost /livez -v", 0,
         "CN=other"},
        {"lotmark whoami", 0, "admin"},
        {"openssl x509 -in ../other.pem -signkey ../other.key -days -1 -out old.pem && mv old.pem "
         "../live.pem && "
         "soon grep -q 'has expired' $log && fetch localhost /livez",
         0, "alive"},
    };
    check_steps(server, "../ca.pem", STEPS, G_N_ELEMENTS(STEPS));
}

const Test tls_test[] = {
    SUITE(tls),
    TEST(only_loopback_goes_without_tls_or_the_flag),
    TEST(serve_refuses_unsafe_or_broken_settings),
    TEST(commands_and_browsers_reach_a_tls_server),
    TEST(one_command_gives_a_plant_its_own_authority),
    TEST(a_certificate_from_elsewhere_is_replaced_without_a_restart),
    {0},
};
