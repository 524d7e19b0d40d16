/* The options as the parser, the man page and shell completion know them. */
#include "cli/command.h"
#include "tests/support/program.h"

START_TEST(every_command_has_help_with_an_example)
{
    for (const cli_command *const *command = cli_commands(); *command; command++) {
        g_autoptr(program_result) result = run_tasim((*command)->name, "--help");
        g_autofree char *example = g_strconcat("tasim ", (*command)->name, NULL);
        assert_exit(result, 0);
        assert_contains(strstr(result->out, "Example:"), example);
    }
    g_autoptr(program_result) unknown = run_tasim("walk");
    assert_exit(unknown, 2);
}
END_TEST

START_TEST(the_man_page_and_completions_have_every_option)
{
    g_autoptr(program_result) manual = run_tasim("manual");
    g_autoptr(program_result) bash = run_tasim("completion", "bash");
    g_autoptr(program_result) zsh = run_tasim("completion", "zsh");
    g_autoptr(program_result) fish = run_tasim("completion", "fish");
    ck_assert_str_eq(manual->err, "");
    g_autoptr(GString) page = g_string_new(manual->out);
    g_string_replace(page, "\\-", "-", 0);
    for (const cli_command *const *command = cli_commands(); *command; command++) {
        g_autofree char *heading = g_strconcat(".SS tasim ", (*command)->name, NULL);
        assert_contains(page->str, heading);
        g_autoptr(GArray) options = cli_options_of(*command);
        ck_assert_uint_gt(options->len, 0);
        for (guint i = 0; i < options->len; i++) {
            g_autofree char *option =
                g_strconcat("--", g_array_index(options, GOptionEntry, i).long_name, NULL);
            assert_contains(page->str, option);
            assert_contains(bash->out, option);
            assert_contains(zsh->out, option);
            assert_contains(fish->out, option + 2);
        }
    }
    assert_contains(page->str, "\\fB-j\\fR, \\fB--jobs\\fR \\fIN\\fR");
    g_autoptr(program_result) unknown = run_tasim("completion", "csh");
    assert_exit(unknown, 2);
}
END_TEST

START_TEST(bash_completes_commands_and_their_own_options)
{
    static const char script[] = "source <(\"$0\" completion bash)\n"
                                 "try() { COMP_WORDS=(tasim \"$@\") COMP_CWORD=$#\n"
                                 "  _tasim tasim \"${COMP_WORDS[-1]}\" \"${COMP_WORDS[-2]}\"\n"
                                 "  echo \"${COMPREPLY[*]}\"; }\n"
                                 "try swe; try run --se; try sweep --sl; try run --seed -";
    g_autoptr(program_result) run = run_program("bash", "-c", script, tasim_path());
    assert_exit(run, 0);
    ck_assert_str_eq(run->out, "sweep\n--seed --set\n--slurm --slurm-tasks\n\n");
}
END_TEST

START_TEST(a_short_option_takes_an_attached_value)
{
    static const struct {
        const char *arguments[3], *jobs, *out;
        int operands;
    } cases[] = {{{"-j", "4", "a"}, "4", NULL, 1},
                 {{"-j4", "a", "b"}, "4", NULL, 2},
                 {{"a", "b", "-j=12"}, "12", NULL, 2},
                 {{"--out", "-j4", "a"}, NULL, "-j4", 1},
                 {{"a", "--", "-j4"}, NULL, NULL, 2}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *jobs = NULL;
        g_autofree char *out = NULL;
        const GOptionEntry options[] = {{"jobs", 'j', 0, G_OPTION_ARG_FILENAME, &jobs, "", "N"},
                                        {"out", 0, 0, G_OPTION_ARG_FILENAME, &out, "", "DIR"},
                                        {0}};
        char *const *given = (char *const *)cases[i].arguments;
        cli_call call = {.command = cli_commands()[0],
                         .argc = 4,
                         .argv = (char *[]){(char[]){"tasim"}, given[0], given[1], given[2], NULL}};
        ck_assert(cli_parse(&call, options, 0, -1));
        ck_assert_pstr_eq(jobs, cases[i].jobs);
        ck_assert_pstr_eq(out, cases[i].out);
        ck_assert_int_eq(call.argc - 1, cases[i].operands);
    }
}
END_TEST

void self_description_test(Suite *suite)
{
    TCase *tests = test_case(suite, "self_description");
    tcase_add_test(tests, every_command_has_help_with_an_example);
    tcase_add_test(tests, the_man_page_and_completions_have_every_option);
    tcase_add_test(tests, bash_completes_commands_and_their_own_options);
    tcase_add_test(tests, a_short_option_takes_an_attached_value);
}
