#include "server/cli/command.h"
#include "tests/support/test.h"

static void wrong_usage_exits_with_2(void)
{
    g_auto(TestRun) run = test_run(NULL, "lotmark frobnicate");
    CHECK_INT(run.status, 2);
    CHECK_CONTAINS(run.err, "\"frobnicate\" is not a command");
}

static void every_command_has_help_and_one_name(void)
{
    g_autoptr(GHashTable) names = g_hash_table_new(g_str_hash, g_str_equal);
    for (const Command *const *table = command_tables; *table; table++)
        for (const Command *command = *table; command->name; command++) {
            CHECK(g_hash_table_add(names, (char *)command->name), "%s stands twice", command->name);
            for (const Option *option = command->options; option && option->name; option++)
                CHECK(option->help, "%s: %s has no help", command->name, option->name);
            g_auto(TestRun) run = test_run(NULL, "lotmark %s --help", command->name);
            CHECK_INT(run.status, 0);
            CHECK_CONTAINS(run.out, command->summary);
        }
}

static void help_begins_with_a_dozen_and_lists_each_command_once(void)
{
    g_auto(TestRun) first =
        test_run(NULL, "lotmark --help | sed -n '/^Everyday/,/^$/p' | awk 'NF { print $1 }' | xargs");
    CHECK_TEXT(first.out, "Everyday serve link issue print scan repair pack ship trace search recall hold\n");
    g_auto(TestRun) run = test_run(NULL, "lotmark --help");
    CHECK_CONTAINS(run.out, "[OPTION...]\n\nEveryday commands:\n");
    for (const Command *const *table = command_tables; *table; table++)
        for (const Command *command = *table; command->name; command++) {
            g_autofree char *line = g_strdup_printf("\n  %-22s %s\n", command->name, command->summary);
            const char *at = strstr(run.out, line);
            CHECK(at && !strstr(at + 1, line), "%s is not listed once", command->name);
        }
}

static void help_on_a_terminal_is_short(void)
{
    g_auto(TestRun) run = test_run(NULL, "script -qec 'lotmark --help' /dev/null | tr -d '\\r'");
    g_auto(GStrv) lines = g_strsplit(run.out, "\n", -1);
    CHECK(g_strv_length(lines) <= 50, "%s", run.out);
    CHECK_CONTAINS(run.out, "  recall                 Show which modules match");
    CHECK_CONTAINS(run.out, " printer ...");
    CHECK_CONTAINS(run.out, " label get");
}

static void help_of_a_family_lists_only_its_commands(void)
{
    g_auto(TestRun) run = test_run(NULL, "lotmark webhook --help | awk '/^  /{ print $1, $2 }' | xargs");
    CHECK_TEXT(run.out, "webhook list webhook put webhook retry webhook remove\n");
}

const Test command_test[] = {
    SUITE(command),
    TEST(wrong_usage_exits_with_2),
    TEST(every_command_has_help_and_one_name),
    TEST(help_begins_with_a_dozen_and_lists_each_command_once),
    TEST(help_on_a_terminal_is_short),
    TEST(help_of_a_family_lists_only_its_commands),
    {0},
};
