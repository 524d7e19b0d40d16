#include "traces/output_folder.h"

#include "traces/file_error.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

/* A line "STAMP NAME" for each file that tasim wrote in the folder. */
#define MANIFEST ".tasim-files"

/* Enough to notice an edit or a stranger's file without reading a whole capture. */
enum {
    STAMPED_BYTES = 64 * 1024
};

struct output_folder {
    char *path, *staging;
    output_mode mode;
    GPtrArray *staged; /* of paths */
    bool created, keep;
};

static const char *name_of(const char *path)
{
    return strrchr(path, '/') + 1;
}

/* NULL unless the path is a readable regular file. */
static char *manifest_line(const char *path)
{
    GStatBuf status;
    FILE *file = g_lstat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!file)
        return NULL;
    g_autofree guchar *head = g_malloc(STAMPED_BYTES);
    size_t length = fread(head, 1, STAMPED_BYTES, file);
    fclose(file);
    g_autofree char *digest = g_compute_checksum_for_data(G_CHECKSUM_MD5, head, length);
    return g_strdup_printf("%.16s-%lld %s", digest, (long long)status.st_size, name_of(path));
}

/* The names of the files that tasim wrote here and that are still as it left them. */
static GPtrArray *own_files(const output_folder *folder)
{
    GPtrArray *names = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *manifest = g_build_filename(folder->path, MANIFEST, NULL);
    g_autofree char *text = NULL;
    g_auto(GStrv) lines = g_strsplit(g_file_get_contents(manifest, &text, NULL, NULL) ? text : "", "\n", -1);
    for (char **line = lines; *line; line++) {
        const char *space = strchr(*line, ' ');
        if (!space || strchr(space, '/'))
            continue;
        g_autofree char *path = g_build_filename(folder->path, space + 1, NULL);
        g_autofree char *actual = manifest_line(path);
        if (g_strcmp0(actual, *line) == 0 &&
            !g_ptr_array_find_with_equal_func(names, space + 1, g_str_equal, NULL))
            g_ptr_array_add(names, g_strdup(space + 1));
    }
    return names;
}

static bool check_free(const output_folder *folder, GPtrArray *own, const char *name, GError **error)
{
    g_autofree char *path = g_build_filename(folder->path, name, NULL);
    GStatBuf status;
    if (g_lstat(path, &status) != 0 || g_ptr_array_find_with_equal_func(own, name, g_str_equal, NULL))
        return true;
    g_set_error(error, OUTPUT_IN_THE_WAY, 0,
                "%s is in the way: tasim did not write it, or it has been changed since; "
                "move it or choose another folder",
                path);
    return false;
}

output_folder *output_folder_open(const char *path, output_mode mode, const char *const *names,
                                  GError **error)
{
    g_autoptr(output_folder) folder = g_new0(output_folder, 1);
    folder->path = g_strdup(path);
    folder->mode = mode;
    folder->staged = g_ptr_array_new_with_free_func(g_free);
    folder->created = !g_file_test(path, G_FILE_TEST_EXISTS);
    if (!folder->created && !g_file_test(path, G_FILE_TEST_IS_DIR)) {
        g_set_error(error, OUTPUT_IN_THE_WAY, 0, "%s is not a folder", path);
        return NULL;
    }
    g_autoptr(GPtrArray) own = own_files(folder);
    for (; names && *names; names++)
        if (!check_free(folder, own, *names, error))
            return NULL;
    g_autofree char *staging = g_build_filename(path, "incomplete-XXXXXX", NULL);
    if (g_mkdir_with_parents(path, 0777) != 0 || !g_mkdtemp_full(staging, 0777)) {
        file_fail(error, "write to", path);
        return NULL;
    }
    folder->staging = g_steal_pointer(&staging);
    return g_steal_pointer(&folder);
}

const char *output_folder_stage(output_folder *folder, const char *name)
{
    char *path = g_build_filename(folder->staging, name, NULL);
    g_ptr_array_add(folder->staged, path);
    return path;
}

static bool write_file(const char *path, const void *bytes, size_t length, GError **error)
{
    FILE *file = fopen(path, "wbx");
    if (!file)
        return file_fail(error, "create", path);
    bool written = length == 0 || fwrite(bytes, length, 1, file) == 1;
    return (fclose(file) == 0 && written) || file_fail(error, "write", path);
}

bool output_folder_write(output_folder *folder, const char *name, const void *bytes, size_t length,
                         GError **error)
{
    return write_file(output_folder_stage(folder, name), bytes, length, error);
}

static bool is_staged(const output_folder *folder, const char *name)
{
    for (guint i = 0; i < folder->staged->len; i++)
        if (strcmp(name_of(folder->staged->pdata[i]), name) == 0)
            return true;
    return false;
}

static void append_line(GString *manifest, const char *path)
{
    g_autofree char *line = manifest_line(path);
    if (line)
        g_string_append_printf(manifest, "%s\n", line);
}

/* Lists the old files and the new, so that whichever an interruption leaves are still known as ours. */
static bool write_manifest(const output_folder *folder, GPtrArray *own, bool with_replaced, GError **error)
{
    g_autoptr(GString) text = g_string_new("");
    for (guint i = 0; i < own->len; i++) {
        g_autofree char *path = g_build_filename(folder->path, own->pdata[i], NULL);
        if (with_replaced || !is_staged(folder, own->pdata[i]))
            append_line(text, path);
    }
    for (guint i = 0; i < folder->staged->len; i++) {
        const char *staged = folder->staged->pdata[i];
        g_autofree char *placed = g_build_filename(folder->path, name_of(staged), NULL);
        append_line(text, with_replaced ? staged : placed);
    }
    g_autofree char *draft = g_build_filename(folder->staging, MANIFEST, NULL);
    g_autofree char *manifest = g_build_filename(folder->path, MANIFEST, NULL);
    bool done = write_file(draft, text->str, text->len, error) &&
                (g_rename(draft, manifest) == 0 || file_fail(error, "replace", manifest));
    if (!done)
        g_unlink(draft);
    return done;
}

static void add_move(GPtrArray *moves, char *from, char *to)
{
    g_ptr_array_add(moves, from);
    g_ptr_array_add(moves, to);
}

/* Makes every move, each a pair of paths, or undoes those already made. */
static bool move_all(const GPtrArray *moves, GError **error)
{
    for (guint i = 0; i < moves->len; i += 2) {
        if (g_rename(moves->pdata[i], moves->pdata[i + 1]) == 0)
            continue;
        file_fail(error, "move", moves->pdata[i]);
        for (; i > 0; i -= 2)
            g_rename(moves->pdata[i - 1], moves->pdata[i - 2]);
        return false;
    }
    return true;
}

static bool swap_files(output_folder *folder, GError **error)
{
    g_autoptr(GPtrArray) own = own_files(folder);
    for (guint i = 0; i < folder->staged->len; i++) {
        if (!check_free(folder, own, name_of(folder->staged->pdata[i]), error)) {
            g_prefix_error(error, "the new files are kept in %s, because ", folder->staging);
            folder->keep = true;
            return false;
        }
    }
    /* Old files leave in reverse order, so their mark of completeness goes first. They are deleted only
     * when the new ones are all in place. */
    g_autoptr(GPtrArray) moves = g_ptr_array_new_with_free_func(g_free);
    for (guint i = own->len; i-- > 0;)
        if (folder->mode == OUTPUT_REPLACE || is_staged(folder, own->pdata[i]))
            add_move(moves, g_build_filename(folder->path, own->pdata[i], NULL),
                     g_strconcat(folder->staging, "/previous-", own->pdata[i], NULL));
    guint old_moves = moves->len;
    for (guint i = 0; i < folder->staged->len; i++)
        add_move(moves, g_strdup(folder->staged->pdata[i]),
                 g_build_filename(folder->path, name_of(folder->staged->pdata[i]), NULL));
    if (!write_manifest(folder, own, true, error) || !move_all(moves, error))
        return false;
    for (guint i = 0; i < old_moves; i += 2)
        g_unlink(moves->pdata[i + 1]);
    if (old_moves > 0)
        write_manifest(folder, own, false, NULL);
    return true;
}

bool output_folder_commit(output_folder *folder, GError **error)
{
    /* Two runs into one folder must not interleave their files. */
    int lock = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock < 0)
        return file_fail(error, "open", folder->path);
    flock(lock, LOCK_EX);
    bool done = swap_files(folder, error);
    close(lock);
    return done;
}

void output_folder_keep_staged(output_folder *folder)
{
    folder->keep = true;
}

void output_folder_free(output_folder *folder)
{
    if (folder->staging && !folder->keep) {
        for (guint i = 0; i < folder->staged->len; i++)
            g_unlink(folder->staged->pdata[i]);
        g_rmdir(folder->staging);
        if (folder->created)
            g_rmdir(folder->path); /* succeeds only if nothing was committed */
    }
    g_ptr_array_unref(folder->staged);
    g_free(folder->staging);
    g_free(folder->path);
    g_free(folder);
}

bool output_folder_is_ours(const char *path)
{
    g_autofree char *manifest = g_build_filename(path, MANIFEST, NULL);
    return g_file_test(manifest, G_FILE_TEST_EXISTS);
}

char *output_safe_name(const char *name)
{
    enum {
        LONGEST_NAME = 200
    };
    g_autofree char *cut = g_strndup(name, LONGEST_NAME);
    char *safe = g_utf8_make_valid(*name ? cut : "_", -1);
    for (char *at = safe; *at; at++)
        if (g_ascii_iscntrl(*at) || strchr("/\\:*?\"<>|", *at) || (at == safe && strchr(".-", *at)))
            *at = '_';
    return safe;
}
