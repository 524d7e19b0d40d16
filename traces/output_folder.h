/* Writes a set of files so that a failure never leaves a result that looks complete, never destroys an
 * earlier one, and never replaces a file that tasim did not write. Files are staged in a subfolder named
 * incomplete-*, and moved into place by the commit. */
#ifndef TRACES_OUTPUT_FOLDER_H
#define TRACES_OUTPUT_FOLDER_H

#include <glib.h>
#include <stdbool.h>

/* A file in the way is the user's to move, and is bad usage rather than a failure. */
#define OUTPUT_IN_THE_WAY (g_quark_from_static_string("tasim-output-in-the-way"))

typedef struct output_folder output_folder;

typedef enum {
    OUTPUT_REPLACE, /* the new files replace everything tasim wrote there before */
    OUTPUT_ADD      /* they replace only files of the same name */
} output_mode;

/* `names`, NULL-terminated, are the files to come, so that one in the way is refused before the work. */
output_folder *output_folder_open(const char *path, output_mode mode, const char *const *names,
                                  GError **error);
/* Where to stream the file `name`. The string belongs to the folder. */
const char *output_folder_stage(output_folder *folder, const char *name);
bool output_folder_write(output_folder *folder, const char *name, const void *bytes, size_t length,
                         GError **error);
/* Files appear in the order they were staged, so the last is the mark of a complete result. */
bool output_folder_commit(output_folder *folder, GError **error);
/* Leaves the staged files where they are, as after an interruption. */
void output_folder_keep_staged(output_folder *folder);
/* Removes staged files that were neither committed nor kept. */
void output_folder_free(output_folder *folder);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(output_folder, output_folder_free)

/* Whether tasim has committed files to this folder. */
bool output_folder_is_ours(const char *path);

/* `name` with every character that is unsafe in a file name replaced. */
char *output_safe_name(const char *name);

#endif
