#include "tests/support/upload.h"
#include "tests/support/workbook.h"

#define RUN "POST /reliability-runs/%s/"
#define DAY "2020-03-01T"
#define HOT "'conditions':{'temperature_c':{'nominal':60,'tolerance':2,'unit':'°C'}}"
#define SWING "'conditions':{'temperature_c':{'min':-25,'max':65,'unit':'°C'}}"

static json_t *new_lot(int quantity)
{
    api_ok(
        "PUT /products/lab {'serials':[{'scheme':'cpt-house'}],'route':['assembly'],'reliability':{'tests':["
        "{'id':'hot','hours':2," HOT "},{'id':'watched','hours':2,'reading_interval_minutes':30," HOT "},"
        "{'id':'damp','hours':4,'conditions':{'temperature_c':{'min':61,'max':70},'humidity_percent':{'min':"
        "85}}},"
        "{'id':'cold','hours':2,'conditions':{'temperature_c':{'nominal':-20,'tolerance':2}}},"
        "{'id':'american','conditions':{'oven_temp':{'nominal':140,'tolerance':3,'unit':'°F'}}},"
        "{'id':'finished','finished_samples':true},{'id':'counted','cycles':{'count':50}},"
        "{'id':'shock'," SWING ",'cycles':{'count':2,'condition':'temperature_c','phases':["
        "{'nominal':-20,'tolerance':3,'minutes':10},{'nominal':60,'tolerance':3,'minutes':10}]}}]}}");
    return line_issue_on("lab", quantity, "2020-01-01");
}

static const char *drawn(const char *test)
{
    const char *run = test_text_at(api_ok("POST /reliability-runs {'lot':'%s','test':'%s','count':1}",
                                          test_text_at(new_lot(1), "lot"), test),
                                   "id");
    api_ok(RUN "checks {'at':'2020-02-01T00:00:00'}", run);
    return run;
}

/* It starts at 08:00. */
static const char *started(const char *test, const char *chamber)
{
    const char *run = drawn(test);
    api_ok(RUN "start {'chamber':'%s','at':'" DAY "08:00:00'}", run, chamber);
    return run;
}

static const char *ended(const char *test, const char *chamber)
{
    const char *run = started(test, chamber);
    api_ok(RUN "end {'at':'" DAY "10:00:00'}", run);
    api_ok(RUN "checks {}", run);
    return run;
}

/* A value for every `step` minutes from 08:00, with spaces between. A dash leaves the row out. */
static json_t *log_values(const char *chamber, int step, const char *values)
{
    g_autoptr(GString) file = g_string_new("Time,Temperature (°C)\n");
    g_auto(GStrv) each = g_strsplit(values, " ", -1);
    for (int i = 0; each[i]; i++)
        if (!g_str_equal(each[i], "-"))
            g_string_append_printf(file, "2020-03-01 %02d:%02d,%s\n", 8 + i * step / 60, i * step % 60,
                                   each[i]);
    g_autofree char *query = g_strconcat("kind=chamber&chamber=", chamber, NULL);
    return upload(query, "%s", file->str);
}

static json_t *shown(const char *run)
{
    return api_ok("GET /reliability-runs/%s", run);
}

static void logs_are_read_as_loggers_write_them(void)
{
    static const struct {
        const char *query, *file;
    } logs[] = {
        {"", "Logger 7,Time,Celsius(\xb0"
             "C),Humidity(%rh),dew point(\xb0"
             "C),Serial Number\r\n"
             "1,2020-03-01 08:30:00,61.5,90.0,58.9,010023\r\n2,2020-03-01 09:00:00,62.0,91.5,59.1\r\n"},
        {"&date_order=dmy", "Messprotokoll\nGerät;Klima 3\n\nDatum;Uhrzeit;Temperatur Soll [°C];Temperatur "
                            "Ist [°C];Feuchte [%rF]\n"
                            "01.03.2020;08:30:00;60,0;61,5;90,0\n01.03.2020;09:00:00;60,0;62,0;91,5\n"},
        {"&date_order=mdy", "\"Plot Title: oven\"\n\"#\",\"Date Time, GMT-05:00\",\"Temp, °F (LGR S/N: "
                            "2041)\",\"RH, % (LGR S/N: 2041)\",\"Stopped\"\n"
                            "1,02/29/20 06:30:00 PM,142.700,90.000,\n2,02/29/20 07:00:00 "
                            "PM,143.600,91.500,\n3,02/29/20 07:01:10 PM,,,Logged\n"},
        {"&date_order=mdy", "\"Plot Title: oven\"\n\"#\",\"Date Time, GMT−05:00\",\"Temp, °F (LGR S/N: "
                            "2041)\",\"RH, % (LGR S/N: 2041)\",\"Stopped\"\n"
                            "1,02/29/20 06:30:00 PM,142.700,90.000,\n2,02/29/20 07:00:00 "
                            "PM,143.600,91.500,\n3,02/29/20 07:01:10 PM,,,Logged\n"},
        {"",
         "日時,温度設定値(℃),槽内温度(℃),湿度(%RH)\n2020/3/1 8:30,60,61.5,90\n2020/3/1 9:00,60,62,91.5\n"},
        {"", "Date\tTime\tTempPV\tTempSV\tHumiPV\tHumiSV\n\t\t°C\t°C\t%\t%\n"
             "2020-03-01\t09:00\t62\t60\t91.5\t90\n2020-03-01\t08:30\t61.5\t60\t90\t90\n"},
        {"", "No.;Time;Temperature°C;Humidity (%)\n1;2020-03-01 08:30;61,5°C;90 %\n2;2020-03-01 "
             "09:00;62°C;91,5 %\n"},
        {"&map.temperature_c=C&map.humidity_percent=D",
         "Timestamp,Temp 1,Temp 2,CH3\n"
         "2020-02-29T23:30:00Z,20,61.5,90\n2020-03-01T00:00:00Z,20,62,91.5\n"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(logs); i++) {
        g_autofree char *chamber = g_strdup_printf("form-%zu", i);
        g_autofree char *query = g_strdup_printf("kind=chamber&chamber=%s%s", chamber, logs[i].query);
        const char *run = ended("damp", chamber);
        CHECK_JSON(upload(query, "%s", logs[i].file), "{'state':'done','added':2,'runs':['%s']}", run);
        CHECK_JSON(api_ok("GET /reliability-runs/%s/plot", run),
                   "{'items':[{'name':'temperature_c','outside':0,'points':[{'at':'" DAY
                   "08:30:00+09:00','value':61.5},"
                   "{'at':'" DAY
                   "09:00:00+09:00','value':62}]},{'name':'humidity_percent','lowest':90,'highest':91.5}]}");
        CHECK_JSON(upload(query, "%s", logs[i].file), "{'added':0,'unchanged':2}");
    }
}

static void a_workbook_is_imported_by_the_command(void)
{
    const char *run = ended("hot", "book");
    g_autofree char *path = test_workbook(
        "log.xlsx",
        &(TestWorkbook){
            .sheets = {"<row><c t=\"inlineStr\"><is><t>Date/Time</t></is></c><c t=\"inlineStr\"><is><t>CH1 "
                       "(°C)</t></is></c></row>"
                       "<row><c s=\"5\"><v>43891</v></c><c><v>21</v></c></row>"
                       "<row><c s=\"5\"><v>43891.375</v></c><c><v>60.100000000000001</v></c></row>"}});
    g_auto(TestRun) imported =
        test_run(NULL, "lotmark import chamber %s --chamber BOOK && lotmark reliability plot %s | tr -s ' '",
                 path, run);
    CHECK(imported.status == 0, "%s", imported.err);
    CHECK_CONTAINS(imported.out, "temperature_c °C 58 62 1 60.1 60.1 0");
}

static void a_header_names_the_condition_of_the_chambers_run(void)
{
    const char *run = ended("american", "own-name");
    CHECK_JSON(log_values("own-name", 60, "60"), "{'runs':['%s']}", run);
    CHECK_JSON(api_ok("GET /reliability-runs/%s/plot", run),
               "{'items':[{'name':'oven_temp','lowest':140,'outside':0}]}");
}

static void a_bad_log_changes_nothing(void)
{
    const char *run = ended("hot", "bad");
    static const struct {
        const char *query, *file, *says;
    } logs[] = {
        {"", "Time,Temp\n2020-03-01 09:00,60\n", "needs --chamber"},
        {"&chamber=bad", "Time,Temp\n2020-03-01 09:00,60\n2020-03-01 09:01,OPEN\n", "is not a plain number"},
        {"&chamber=bad", "Time,Temp\n2020-03-01 09:00,60\n2120-03-01 09:00,60\n", "lies in the future"},
        {"&chamber=bad", "Time,Temp (°C)\n2020-03-01 09:00,140 °F\n", "is not a plain number"},
        {"&chamber=bad", "Date,Temp\n2020-03-01,60\n", "no time of day"},
        {"&chamber=bad", "Time,Temp\n01/03/2020 09:00,60\n", "--date-order"},
        {"&chamber=bad", "Time,Temp 1,Temp 2\n2020-03-01 09:00,60,61\n", "may hold temperature_c"},
        {"&chamber=bad", "Time,CH1\n2020-03-01 09:00,60\n", "--map CONDITION=COLUMN"},
        {"&chamber=bad&map.heat=B", "Time,CH1\n2020-03-01 09:00,60\n", "no test has the condition"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(logs); i++) {
        g_autofree char *query = g_strconcat("kind=chamber", logs[i].query, NULL);
        json_t *problem = upload(query, "%s", logs[i].file);
        const char *row = test_text_at(problem, "import.errors.0.detail");
        CHECK_CONTAINS(row && *row ? row : test_text_at(problem, "detail"), logs[i].says);
    }
    CHECK_JSON(upload("kind=chamber&chamber=bad&dry_run=true", "Time,Temp\n2020-03-01 09:00,60\n"),
               "{'state':'checked','added':1}");
    CHECK_JSON(shown(run), "{'shortfalls':['It has no reading of temperature_c.']}");
    CHECK_CONTAINS(test_text_at(log_values("bat", 60, "60"), "warnings.0"), "Did you mean bad?");
}

static void a_log_is_judged_without_its_interruptions(void)
{
    const char *run = ended("watched", "judged");
    CHECK_CONTAINS(test_text_at(log_values("judged", 15, "25 58 62 - - 60 60 60 60 20"), "warnings.0"),
                   "1 value outside");
    CHECK_JSON(shown(run), "{'hours_done':2}");
    CHECK_CONTAINS(test_text_at(shown(run), "shortfalls.0"),
                   "first at 2020-03-01 08:00. It ranges from 25 to 62.");
    CHECK_CONTAINS(test_text_at(shown(run), "shortfalls.1"),
                   "1 gap, first from 2020-03-01 08:30 to 2020-03-01 09:15.");
    json_t *plot = api_ok("GET /reliability-runs/%s/plot", run);
    CHECK_JSON(test_at(plot, "items.0.points.0"), "{'value':25,'outside':true}");
    CHECK_JSON(test_at(plot, "items.0.points.3"), "{'after_gap':true}");
    api_ok(RUN "interrupt {'reason':'Warming up','at':'" DAY "08:00:00','until':'" DAY "08:10:00'}", run);
    api_ok(RUN "interrupt {'reason':'Door','at':'" DAY "08:45:00','until':'" DAY "09:00:00'}", run);
    CHECK_JSON(shown(run), "{'shortfalls':['It has 1.58 of 2 hours of exposure.']}");
}

static void a_verdict_keeps_the_log_that_it_was_given_on(void)
{
    const char *run = ended("hot", "kept");
    log_values("kept", 60, "90 90");
    json_int_t wrong = json_integer_value(test_at(shown(run), "events.-1.id"));
    CHECK_REFUSED(409, "run_cannot_pass", RUN "judge {}", run);
    api_ok("POST /corrections {'event':%lld,'reason':'Another chamber'}", (long long)wrong);
    log_values("kept", 60, "60 61");
    json_int_t right = json_integer_value(test_at(shown(run), "events.-1.id"));
    CHECK_JSON(api_ok(RUN "judge {}", run), "{'state':'passed'}");
    CHECK_REFUSED(409, "event_has_dependents", "POST /corrections {'event':%lld,'reason':'x'}",
                  (long long)right);
    CHECK_CONTAINS(test_text_at(log_values("kept", 30, "- 70"), "warnings.0"), "keeps its verdict");
    CHECK_JSON(shown(run), "{'shortfalls':[]}");
    g_auto(TestRun) report =
        test_run(NULL, "lotmark report lot %s -o - | pdftotext - -", test_text_at(shown(run), "lot"));
    CHECK_CONTAINS(report.out, "Readings: 2. Lowest: 60. Highest: 61. Outside the tolerance: 0.");
}

static void one_spike_in_a_long_log_is_drawn(void)
{
    const char *run = ended("hot", "long");
    g_autoptr(GString) file = g_string_new("Time,Temp\n");
    for (int second = 0; second < 7200; second += 3)
        g_string_append_printf(file, "2020-03-01 %02d:%02d:%02d,%s\n", 8 + second / 3600, second / 60 % 60,
                               second % 60,
                               second == 4005 ? "62.1"
                               : second % 2   ? "59.9"
                                              : "60.2");
    upload("kind=chamber&chamber=long", "%s", file->str);
    json_t *condition = test_at(api_ok("GET /reliability-runs/%s/plot", run), "items.0");
    CHECK_JSON(condition, "{'count':2400,'outside':1}");
    CHECK_INT((gint64)json_array_size(test_at(condition, "points")), 600);
    CHECK_JSON(test_at(condition, "points.333"),
               "{'at':'" DAY "09:06:45+09:00','value':62.1,'outside':true}");
}

static void cycles_are_counted_from_whole_stays(void)
{
    static const struct {
        const char *values; /* five minutes apart; a stay needs three */
        int cycles;
    } logs[] = {
        {"22 -20 -20 -20 20 60 60 60 20 -20 -20 -20 60 60 60", 2},
        {"60 60 60 -20 -20 -20 60 60 60 -20 -20 -20", 2},
        {"-20 -20 -20 60 60 -20 -20 -20 60 60 60", 1},
        {"-20 -20 -20 60 60 50 60 60", 0},
        {"-20 -20 -20 -20 -20 -20 -20 -20", 0},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(logs); i++) {
        g_autofree char *chamber = g_strdup_printf("shock-%zu", i);
        const char *run = ended("shock", chamber);
        log_values(chamber, 5, logs[i].values);
        CHECK_JSON(shown(run), "{'cycles_required':2,'cycles_done':%d}", logs[i].cycles);
        g_auto(Reply) verdict = api(RUN "judge {}", run);
        CHECK_INT(verdict.status, logs[i].cycles == 2 ? 200 : 409);
    }
    const char *run = ended("counted", "counter");
    CHECK_JSON(api_ok(RUN "readings {'cycles':49,'at':'" DAY "09:00:00'}", run),
               "{'shortfalls':['It has 49 of 50 cycles.']}");
    CHECK_JSON(api_ok(RUN "readings {'cycles':50,'at':'" DAY "09:30:00'}", run), "{'shortfalls':[]}");
    CHECK_REFUSED(422, "invalid_request", RUN "readings {'cycles':2}", started("shock", "shock-9"));
}

static void a_plan_can_ask_for_finished_samples(void)
{
    json_t *lot = new_lot(3);
    const char *id = test_text_at(lot, "lot");
    api_ok("POST /scans {'code':'%s','step':'assembly'}", line_serial(lot, 1));
    CHECK_REFUSED(409, "too_few_samples", "POST /reliability-runs {'lot':'%s','test':'finished','count':2}",
                  id);
    CHECK_REFUSED(409, "route_incomplete",
                  "POST /reliability-runs {'lot':'%s','test':'finished','samples':['%s']}", id,
                  line_serial(lot, 0));
    CHECK_JSON(api_ok("POST /reliability-runs {'lot':'%s','test':'finished','count':1}", id),
               "{'samples':[{'serial':'%s'}]}", line_serial(lot, 1));
}

static void cycles_that_cannot_be_counted_are_refused(void)
{
    static const struct {
        const char *field, *cycles;
    } wrong[] = {
        {"phases", "'condition':'temperature_c'"},
        {"condition", "'condition':'heat','phases':[{'max':0,'minutes':1},{'min':50,'minutes':1}]"},
        {"phases[0]", "'condition':'temperature_c','phases':[{'max':50,'minutes':1},{'min':50,'minutes':1}]"},
        {"phases[1]", "'condition':'temperature_c','phases':[{'max':0,'minutes':1},{'min':80,'minutes':1}]"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(wrong); i++) {
        g_auto(Reply) refused =
            api("PUT /products/wrong {'serials':[{'scheme':'cpt-house'}],'reliability':{'tests':["
                "{'id':'t'," SWING ",'cycles':{'count':1,%s}}]}}",
                wrong[i].cycles);
        CHECK_JSON(refused.json,
                   "{'status':422,'code':'invalid_product','field':'reliability.tests[0].cycles.%s'}",
                   wrong[i].field);
    }
}

static void a_load_serves_runs_of_several_lots(void)
{
    const char *hot = drawn("hot");
    const char *damp = drawn("damp");
    CHECK_REFUSED(409, "chamber_conflict", "POST /chambers/load/start {'runs':['%s','%s']}", hot,
                  drawn("cold"));
    g_auto(TestRun) run =
        test_run(NULL,
                 "set -e; lotmark chamber start load %s %s --at " DAY "08:00:00; "
                 "lotmark chamber read LOAD temperature_c=62,5 humidity_percent=90 --at " DAY "08:30:00; "
                 "lotmark chamber interrupt load --reason Power --at " DAY
                 "09:00:00; lotmark chamber resume load --at " DAY "09:30:00; "
                 "lotmark chamber list",
                 hot, damp);
    CHECK(run.status == 0, "%s", run.err);
    g_autofree char *outside = g_strdup_printf("temperature_c is outside the tolerance of %s", hot);
    CHECK_CONTAINS(run.out, outside);
    CHECK_JSON(shown(damp), "{'load':['%s','%s'],'readings':[{'judged':[{'ok':true},{'ok':true}]}]}", hot,
               damp);
    CHECK_JSON(log_values("load", 10, "61"), "{'runs':['%s','%s']}", hot, damp);
    CHECK_REFUSED(422, "unknown_measurement", "POST /chambers/load/readings {'values':{'heat':1}}");
    CHECK_REFUSED(409, "ends_early", "POST /chambers/load/end {'at':'" DAY "11:00:00','if_complete':true}");
    CHECK_JSON(api_ok("POST /chambers/load/end {'at':'" DAY "12:30:00','if_complete':true}"),
               "{'items':[{'hours_done':4},{'hours_done':4}]}");
    CHECK_REFUSED(409, "chamber_empty", "POST /chambers/load/end {}");
}

static void contradictory_runs_do_not_share_a_chamber(void)
{
    const char *hot = started("hot", "Oven 1");
    const char *cold = drawn("cold");
    CHECK_CONTAINS(
        test_text_at(CHECK_REFUSED(409, "chamber_conflict", RUN "start {'chamber':'oven-1'}", cold),
                     "detail"),
        "-22 to -18");
    CHECK_REFUSED(409, "chamber_conflict", RUN "start {'chamber':'oven-1'}", drawn("shock"));
    CHECK_REFUSED(409, "chamber_conflict", RUN "start {'chamber':'oven-1','at':'" DAY "07:00:00'}", cold);
    api_ok(RUN "interrupt {'reason':'Taken out','at':'" DAY "09:00:00'}", hot);
    api_ok(RUN "start {'chamber':'oven-1','at':'" DAY "09:00:00'}", cold);
    CHECK_REFUSED(409, "chamber_conflict", RUN "resume {'at':'" DAY "10:00:00'}", hot);
    api_ok(RUN "end {'at':'" DAY "11:00:00'}", cold);
    api_ok(RUN "resume {'at':'" DAY "11:00:00'}", hot);

    const char *earlier = drawn("cold");
    api_ok(RUN "start {'chamber':'oven-1','at':'" DAY "01:00:00'}", earlier);
    CHECK_REFUSED(409, "chamber_conflict", RUN "end {'at':'" DAY "08:30:00'}", earlier);
    api_ok(RUN "end {'at':'" DAY "08:00:00'}", earlier);
}

static void start_one(int index, void *runs)
{
    g_auto(Reply) reply = api(RUN "start {'chamber':'race'}", ((const char **)runs)[index]);
}

static void of_two_that_start_at_once_one_is_refused(void)
{
    const char *runs[] = {drawn("hot"), drawn("cold")};
    run_together(2, start_one, (void *)runs);
    CHECK_INT((gint64)(json_array_size(test_at(shown(runs[0]), "load")) +
                       json_array_size(test_at(shown(runs[1]), "load"))),
              1);
}

static void ending_early_asks_a_person_and_warns_a_program(void)
{
    const char *run = started("hot", "early");
    static const char at_terminal[] =
        "script -qec 'lotmark reliability end %s --at " DAY "09:00:00' /dev/null";
    g_auto(TestRun) declined = test_run("\n", at_terminal, run);
    CHECK_INT(declined.status, 1);
    CHECK_CONTAINS(declined.out, "It has 1 of 2 hours of exposure.");
    CHECK_JSON(shown(run), "{'ended_at':null}");
    g_auto(TestRun) agreed = test_run("y\n", at_terminal, run);
    CHECK_INT(agreed.status, 0);
    CHECK_JSON(shown(run), "{'state':'ended'}");
    g_auto(TestRun) script =
        test_run(NULL, "lotmark reliability end %s --at " DAY "09:00:00", started("hot", "early"));
    CHECK_INT(script.status, 0);
    CHECK_CONTAINS(script.err, "is not complete");
}

static void a_changed_log_is_found_by_the_check(void)
{
    log_values("checked", 10, "60 99");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
    g_autoptr(Db) db = plant_db(plant());
    CHECK(db_run(db, "update lotmark.chamber_value set value = 61 where value = 99", NULL),
          "the update failed");
    CHECK_JSON(api_ok("GET /check"), "{'items':[{'what':'chamber_log'}]}");
}

static void a_log_has_no_gap_when_daylight_saving_ends(void)
{
    plant_stop(plant(), SIGTERM);
    plant_restart(plant(), "--timezone", "Europe/Berlin", NULL);
    static const struct {
        const char *chamber, *times;
        int count;
    } logs[] = {{"half-hourly", "01:30 02:00 02:30 02:00 02:30 03:00", 6},
                {"hourly", "01:00 02:00 02:00 03:00", 4}};
    for (size_t i = 0; i < G_N_ELEMENTS(logs); i++) {
        const char *run = started("hot", logs[i].chamber);
        g_autoptr(GString) file = g_string_new("Time,Temperature (°C)\n");
        g_auto(GStrv) times = g_strsplit(logs[i].times, " ", -1);
        for (char **time = times; *time; time++)
            g_string_append_printf(file, "2020-10-25 %s,60\n", *time);
        g_autofree char *query = g_strconcat("kind=chamber&chamber=", logs[i].chamber, NULL);
        CHECK_JSON(upload(query, "%s", file->str), "{'added':%d}", logs[i].count);
        CHECK_JSON(api_ok("GET /reliability-runs/%s/plot", run), "{'items':[{'count':%d}]}", logs[i].count);
    }
}

const Test chamber_test[] = {
    SUITE(chamber),
    TEST(logs_are_read_as_loggers_write_them),
    TEST(a_workbook_is_imported_by_the_command),
    TEST(a_header_names_the_condition_of_the_chambers_run),
    TEST(a_bad_log_changes_nothing),
    TEST(a_log_is_judged_without_its_interruptions),
    TEST(a_verdict_keeps_the_log_that_it_was_given_on),
    TEST(one_spike_in_a_long_log_is_drawn),
    TEST(cycles_are_counted_from_whole_stays),
    TEST(a_plan_can_ask_for_finished_samples),
    TEST(cycles_that_cannot_be_counted_are_refused),
    TEST(a_load_serves_runs_of_several_lots),
    TEST(contradictory_runs_do_not_share_a_chamber),
    TEST(of_two_that_start_at_once_one_is_refused),
    TEST(ending_early_asks_a_person_and_warns_a_program),
    TEST(a_changed_log_is_found_by_the_check),
    TEST(a_log_has_no_gap_when_daylight_saving_ends),
    {0},
};
