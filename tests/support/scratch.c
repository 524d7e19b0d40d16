#include "tests/support/scratch.h"

#include <glib/gstdio.h>
#include <string.h>

struct scratch {
    char *path;
    GPtrArray *strings;
};

scratch *scratch_new(void)
{
    scratch *folder = g_new(scratch, 1);
    folder->path = g_dir_make_tmp("tasim-test-XXXXXX", NULL);
    ck_assert_ptr_nonnull(folder->path);
    folder->strings = g_ptr_array_new_with_free_func(g_free);
    return folder;
}

static void remove_tree(const char *path)
{
    g_autoptr(GDir) listing = g_file_test(path, G_FILE_TEST_IS_SYMLINK) ? NULL : g_dir_open(path, 0, NULL);
    for (const char *name; listing && (name = g_dir_read_name(listing));) {
        g_autofree char *child = g_build_filename(path, name, NULL);
        remove_tree(child);
    }
    g_remove(path);
}

void scratch_free(scratch *folder)
{
    remove_tree(folder->path);
    g_free(folder->path);
    g_ptr_array_unref(folder->strings);
    g_free(folder);
}

const char *scratch_path(scratch *folder, const char *name)
{
    char *path = g_build_filename(folder->path, name, NULL);
    g_ptr_array_add(folder->strings, path);
    return path;
}

const char *scratch_write(scratch *folder, const char *name, const char *text)
{
    const char *path = scratch_path(folder, name);
    g_autofree char *parent = g_path_get_dirname(path);
    g_mkdir_with_parents(parent, 0777);
    ck_assert(g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_CONSISTENT, 0666, NULL));
    return path;
}

static const char *read_sized(scratch *folder, const char *name, gsize *length)
{
    char *text = NULL;
    ck_assert_msg(g_file_get_contents(scratch_path(folder, name), &text, length, NULL), "no file %s", name);
    g_ptr_array_add(folder->strings, text);
    return text;
}

const char *scratch_read(scratch *folder, const char *name)
{
    return read_sized(folder, name, NULL);
}

bool scratch_has(scratch *folder, const char *name)
{
    return g_file_test(scratch_path(folder, name), G_FILE_TEST_EXISTS);
}

bool scratch_same_bytes(scratch *folder, const char *name, const char *other_name)
{
    gsize length = 0;
    gsize other_length = 0;
    const char *bytes = read_sized(folder, name, &length);
    const char *other = read_sized(folder, other_name, &other_length);
    return length == other_length && memcmp(bytes, other, length) == 0;
}
