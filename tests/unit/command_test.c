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

const Test command_test[] = {
    SUITE(command),
    TEST(wrong_usage_exits_with_2),
    TEST(every_command_has_help_and_one_name),
    {0},
};
