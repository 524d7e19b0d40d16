#include "cli/capture_input.h"
#include "cli/command.h"
#include "stack/security/hash.h"
#include "traces/capture_reader.h"
#include "traces/hex.h"
#include "traces/output_folder.h"
#include "traces/wireshark/plugin.h"

#include <glib/gstdio.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>

static char *plugin_for(const cli_call *call, bool for_one_launch)
{
    return wireshark_plugin(call->extension ? call->extension->clusters : NULL, for_one_launch);
}

static exit_status install(const cli_call *call)
{
    g_autofree char *folder =
        g_build_filename(g_get_home_dir(), ".local", "lib", "wireshark", "plugins", NULL);
    g_autofree char *path = g_build_filename(folder, "tasim.lua", NULL);
    g_autofree char *earlier = NULL;
    g_autoptr(GError) error = NULL;
    if (g_file_test(path, G_FILE_TEST_EXISTS) && (!g_file_get_contents(path, &earlier, NULL, NULL) ||
                                                  !g_str_has_prefix(earlier, WIRESHARK_PLUGIN_MARK))) {
        g_set_error(&error, OUTPUT_IN_THE_WAY, 0, "%s was not written by tasim; move it away first", path);
        return cli_fail(error);
    }
    g_autofree char *plugin = plugin_for(call, false);
    g_mkdir_with_parents(folder, 0777);
    if (!g_file_set_contents(path, plugin, -1, &error))
        return cli_fail(error);
    printf("Installed %s\n", path);
    return EXIT_DONE;
}

static bool is_set(const char *variable)
{
    const char *value = g_getenv(variable);
    return value && *value;
}

static char *find_viewer(bool text_only)
{
    bool display = !text_only && (is_set("DISPLAY") || is_set("WAYLAND_DISPLAY"));
    char *viewer = display ? g_find_program_in_path("wireshark") : NULL;
    return viewer ? viewer : g_find_program_in_path("tshark");
}

static void add_key_option(GPtrArray *arguments, const uint8_t key[SECURITY_KEY_LENGTH])
{
    g_autofree char *hex = hex_text(key, SECURITY_KEY_LENGTH);
    g_ptr_array_add(arguments, g_strdup("-o"));
    g_ptr_array_add(arguments, g_strdup_printf("uat:zigbee_pc_keys:\"%s\",\"Normal\",\"tasim\"", hex));
}

static GPtrArray *viewer_arguments(const char *viewer, const capture_input *input, const char *script,
                                   char **extra)
{
    GPtrArray *arguments = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(arguments, g_strdup(viewer));
    g_ptr_array_add(arguments, g_strdup("-r"));
    g_ptr_array_add(arguments, g_strdup(input->path));
    g_ptr_array_add(arguments, g_strdup("-X"));
    g_ptr_array_add(arguments, g_strconcat("lua_script:", script, NULL));
    /* Once one stray frame passes for Lightweight Mesh, Wireshark takes all later Zigbee frames for it. */
    g_ptr_array_add(arguments, g_strdup("--disable-protocol"));
    g_ptr_array_add(arguments, g_strdup("lwm"));
    add_key_option(arguments, security_default_link_key);
    for (unsigned i = 0; i < input->keys->len; i++)
        add_key_option(arguments, g_array_index(input->keys, capture_key, i).bytes);
    for (; *extra; extra++)
        g_ptr_array_add(arguments, g_strdup(*extra));
    g_ptr_array_add(arguments, NULL);
    return arguments;
}

static void restore_broken_pipe(void *unused)
{
    (void)unused;
    signal(SIGPIPE, SIG_DFL);
}

/* Wireshark exits with 1 for a bad option, and 2 for a bad filter or file. */
static exit_status status_of(int wait_status)
{
    if (WIFSIGNALED(wait_status))
        return WTERMSIG(wait_status) == SIGPIPE ? EXIT_DONE : EXIT_OTHER_FAILURE;
    int code = WEXITSTATUS(wait_status);
    return code == 0 ? EXIT_DONE : code <= 2 ? EXIT_BAD_INPUT : EXIT_OTHER_FAILURE;
}

static exit_status launch(const cli_call *call, const char *viewer, const capture_input *input, char **extra)
{
    g_autoptr(GError) error = NULL;
    cli_catch_interrupts(); /* to outlive the viewer, and remove the script */
    g_autofree char *folder = g_dir_make_tmp("tasim-XXXXXX", &error);
    if (!folder)
        return cli_fail(error);
    g_autofree char *script = g_build_filename(folder, "tasim-launch.lua", NULL);
    g_autofree char *plugin = plugin_for(call, true);
    g_autoptr(GPtrArray) arguments = viewer_arguments(viewer, input, script, extra);
    g_auto(GStrv) environment = g_environ_setenv(g_get_environ(), WIRESHARK_LAUNCH_VARIABLE, "1", TRUE);
    int wait_status = 0;
    bool ran = g_file_set_contents_full(script, plugin, -1,
                                        G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_ONLY_EXISTING,
                                        0600, &error) &&
               g_spawn_sync(NULL, (char **)arguments->pdata, environment, G_SPAWN_CHILD_INHERITS_STDIN,
                            restore_broken_pipe, NULL, NULL, NULL, &wait_status, &error);
    g_unlink(script);
    g_rmdir(folder);
    return ran ? status_of(wait_status) : cli_fail(error);
}

static exit_status open_capture(const cli_call *call, const capture_input *input, bool text_only,
                                char **extra)
{
    g_autoptr(GError) error = NULL;
    if (strcmp(input->path, "-") != 0 && !g_file_test(input->path, G_FILE_TEST_EXISTS)) {
        g_set_error(&error, CAPTURE_UNREADABLE, 0, "there is no file or folder %s", input->path);
        return cli_fail(error);
    }
    g_autofree char *viewer = find_viewer(text_only);
    if (viewer)
        return launch(call, viewer, input, extra);
    fputs("tasim: tshark is not installed; on Debian, install the package tshark, or wireshark for a window. "
          "'tasim decode' needs neither.\n",
          stderr);
    return EXIT_OTHER_FAILURE;
}

/* Ends the call's own arguments at "--", and gives those after it. */
static char **split_off_extra(cli_call *call)
{
    for (int i = 1; i < call->argc; i++) {
        if (strcmp(call->argv[i], "--") == 0) {
            call->argc = i;
            call->argv[i] = NULL;
            return &call->argv[i + 1];
        }
    }
    return &call->argv[call->argc];
}

static exit_status run(cli_call *call)
{
    gboolean text_only = false, installs = false, prints = false;
    g_auto(GStrv) keys = NULL;
    g_auto(GStrv) install_codes = NULL;
    const GOptionEntry options[] = {
        CAPTURE_KEY_OPTIONS(&keys, &install_codes),
        {"tshark", 0, 0, G_OPTION_ARG_NONE, &text_only, "Use tshark even where there is a display", NULL},
        {"install", 0, 0, G_OPTION_ARG_NONE, &installs, "Put the plug-in in your Wireshark plug-in folder",
         NULL},
        {"print-plugin", 0, 0, G_OPTION_ARG_NONE, &prints, "Write the plug-in to standard output", NULL},
        {0}};
    char **extra = split_off_extra(call);
    if (!cli_parse(call, options, 0, 1))
        return EXIT_BAD_INPUT;
    if (installs + prints + (call->argc - 1) != 1)
        return cli_bad_usage(call, "expected one of DIR, --install and --print-plugin");
    if (installs)
        return install(call);
    if (prints) {
        g_autofree char *plugin = plugin_for(call, false);
        fputs(plugin, stdout);
        return EXIT_DONE;
    }
    g_autoptr(GError) error = NULL;
    g_auto(capture_input) input = {0};
    if (!capture_input_open(&input, call->argv[1], keys, install_codes, &error))
        return cli_fail(error);
    return open_capture(call, &input, text_only, extra);
}

const cli_command wireshark_command = {
    .name = "wireshark",
    .operands = "DIR",
    .summary =
        "Open a run's capture, or any other, decrypted and dissected; arguments after -- go to Wireshark",
    .example = "tasim wireshark out/partition-link\ntasim wireshark out/partition-link --tshark -- -V -Y "
               "zbee_ta.partition.MultipleACK\n"
               "tasim wireshark --install",
    .run = run};
