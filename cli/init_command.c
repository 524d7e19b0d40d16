#include "cli/command.h"
#include "scenarios/loader/document.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    const char *name;           /* its path below scenarios/ */
    const unsigned char *bytes; /* a zero follows them */
    size_t size;
} shipped_file;

static const shipped_file shipped[] = {
#include "examples.inc"
    {0}};

/* NULL for a data file. */
static char *example_name(const shipped_file *file)
{
    bool is_example = g_str_has_suffix(file->name, ".yaml") && !strchr(file->name, '/');
    return is_example ? g_strndup(file->name, strlen(file->name) - strlen(".yaml")) : NULL;
}

/* Each example opens with a comment that says what it shows. */
static void list_examples(void)
{
    for (const shipped_file *file = shipped; file->name; file++) {
        g_autofree char *name = example_name(file);
        g_autoptr(GString) about = g_string_new("");
        for (const char *line = (const char *)file->bytes; name && *line == '#';) {
            size_t length = strcspn(line, "\n");
            g_string_append_len(about, line + 1, (gssize)length - 1);
            line += length + (line[length] != '\0');
        }
        const char *sentence_end = strstr(about->str, ". ");
        if (sentence_end)
            g_string_truncate(about, (gsize)(sentence_end - about->str) + 1);
        if (name)
            printf("%-22s%s\n", name, about->str);
    }
}

static const shipped_file *find_example(const char *wanted, GError **error)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new_with_free_func(g_free);
    for (const shipped_file *file = shipped; file->name; file++) {
        char *name = example_name(file);
        if (!name)
            continue;
        g_ptr_array_add(known, name);
        if (names_match(name, wanted) || names_match(file->name, wanted))
            return file;
    }
    g_ptr_array_add(known, NULL);
    document_fail_unknown(error, &(document_node){.source = "--example", .text = wanted}, "example",
                          (const char *const *)known->pdata);
    return NULL;
}

static bool fail_to_write(const char *path, int problem, GError **error)
{
    if (problem == EEXIST)
        return document_fail(error, NULL, "%s exists already; give another name, or move it away", path);
    g_set_error(error, G_FILE_ERROR, (gint)g_file_error_from_errno(problem), "cannot write %s: %s", path,
                g_strerror(problem));
    return false;
}

static bool write_new(const char *path, const shipped_file *content, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(path);
    FILE *file = g_mkdir_with_parents(folder, 0777) == 0 ? fopen(path, "wbx") : NULL;
    if (!file)
        return fail_to_write(path, errno, error);
    bool whole = fwrite(content->bytes, 1, content->size, file) == content->size;
    if (fclose(file) == 0 && whole)
        return true;
    int problem = errno;
    g_unlink(path);
    return fail_to_write(path, problem, error);
}

static bool is_there_already(const char *path, const shipped_file *content)
{
    g_autofree char *bytes = NULL;
    gsize size;
    return g_file_get_contents(path, &bytes, &size, NULL) && size == content->size &&
           memcmp(bytes, content->bytes, size) == 0;
}

/* Writes the example and the data files that it names: all of them, or none. */
static bool write_example(const char *path, const shipped_file *example, GError **error)
{
    if (!write_new(path, example, error))
        return false;
    g_autoptr(GPtrArray) written = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(written, g_strdup(path));
    g_autofree char *folder = g_path_get_dirname(path);
    for (const shipped_file *file = shipped; file->name; file++) {
        g_autofree char *name = example_name(file);
        g_autofree char *beside = g_build_filename(folder, file->name, NULL);
        if (name || !strstr((const char *)example->bytes, file->name) || is_there_already(beside, file))
            continue;
        if (!write_new(beside, file, error)) {
            for (guint i = 0; i < written->len; i++)
                g_unlink(written->pdata[i]);
            return false;
        }
        g_ptr_array_add(written, g_steal_pointer(&beside));
    }
    for (guint i = 0; i < written->len; i++)
        printf("Wrote %s\n", (const char *)written->pdata[i]);
    return true;
}

static exit_status run(cli_call *call)
{
    g_autofree char *name = NULL;
    gboolean list = false;
    const GOptionEntry options[] = {
        {"example", 0, 0, G_OPTION_ARG_FILENAME, &name, "Start from this example instead of starter", "NAME"},
        {"list", 0, 0, G_OPTION_ARG_NONE, &list, "List the examples", NULL},
        {0},
    };
    if (!cli_parse(call, options, 0, 1))
        return EXIT_BAD_INPUT;
    if (list) {
        list_examples();
        return EXIT_DONE;
    }
    g_autoptr(GError) error = NULL;
    const shipped_file *example = find_example(name ? name : "starter", &error);
    if (!example)
        return cli_fail(error);
    const char *path = call->argc > 1 ? call->argv[1] : example->name;
    if (!*path)
        return cli_bad_usage(call, "the file needs a name");
    if (strcmp(path, "-") == 0) {
        fputs((const char *)example->bytes, stdout);
        return EXIT_DONE;
    }
    if (!write_example(path, example, &error))
        return cli_fail(error);
    g_autofree char *quoted = g_shell_quote(path);
    printf("Run it with: tasim run %s\n", quoted);
    return EXIT_DONE;
}

const cli_command init_command = {
    .name = "init",
    .operands = "[FILE]",
    .summary = "Write a commented scenario to start from",
    .example = "tasim init shop.yaml\ntasim init --example star-load",
    .run = run,
};
