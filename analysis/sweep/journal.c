#include "analysis/sweep/journal.h"

#include "traces/file_error.h"
#include "traces/output_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    CHECKSUM_DIGITS = 16
};

struct journal {
    char *identity;
    GHashTable *records;   /* a set of run_record, each of which starts with its key */
    GHashTable *positions; /* a file's path to how much of it has been read */
    char *path;
    FILE *file;
};

static guint key_hash(gconstpointer pointer)
{
    const run_key *key = pointer;
    return (guint)(key->point * 1000003U + key->seed);
}

static gboolean key_equal(gconstpointer one, gconstpointer other)
{
    const run_key *first = one, *second = other;
    return first->point == second->point && first->seed == second->seed;
}

journal *journal_new(const char *identity)
{
    journal *runs = g_new0(journal, 1);
    runs->identity = g_strdup(identity);
    runs->records = g_hash_table_new_full(key_hash, key_equal, (GDestroyNotify)record_free, NULL);
    runs->positions = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    return runs;
}

void journal_free(journal *runs)
{
    if (runs->file)
        fclose(runs->file);
    g_hash_table_unref(runs->records);
    g_hash_table_unref(runs->positions);
    g_free(runs->identity);
    g_free(runs->path);
    g_free(runs);
}

static char *checksum_of(const journal *runs, const char *record)
{
    g_autofree char *both = g_strconcat(runs->identity, record, NULL);
    char *digest = g_compute_checksum_for_string(G_CHECKSUM_MD5, both, -1);
    digest[CHECKSUM_DIGITS] = '\0';
    return digest;
}

bool journal_add(journal *runs, const char *record, GError **error)
{
    run_record *parsed = record_parse(record);
    if (!parsed)
        return true;
    const run_record *known = journal_find(runs, parsed->key);
    if (known && (!known->error || g_strcmp0(known->error, parsed->error) == 0)) {
        record_free(parsed);
        return true;
    }
    g_hash_table_add(runs->records, parsed);
    if (!runs->file)
        return true;
    g_autofree char *checksum = checksum_of(runs, record);
    return (fprintf(runs->file, "%s %s\n", checksum, record) > 0 && fflush(runs->file) == 0) ||
           file_fail(error, "write", runs->path);
}

static bool take_line(journal *runs, char *line, GError **error)
{
    if (strlen(g_strchomp(line)) <= CHECKSUM_DIGITS)
        return true;
    const char *record = line + CHECKSUM_DIGITS + 1;
    g_autofree char *checksum = checksum_of(runs, record);
    return !g_str_has_prefix(line, checksum) || journal_add(runs, record, error);
}

static bool read_file(journal *runs, const char *path, GError **error)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return file_fail(error, "read", path);
    size_t position = GPOINTER_TO_SIZE(g_hash_table_lookup(runs->positions, path)), room = 0;
    char *line = NULL;
    bool going = fseeko(file, (off_t)position, SEEK_SET) == 0 || file_fail(error, "read", path);
    /* A line without its end may still be being written, and is left for the next reading. */
    for (ssize_t length; going && (length = getline(&line, &room, file)) > 0 && line[length - 1] == '\n';) {
        position += (size_t)length;
        going = take_line(runs, line, error);
    }
    free(line);
    fclose(file);
    g_hash_table_insert(runs->positions, g_strdup(path), GSIZE_TO_POINTER(position));
    return going;
}

bool journal_read(journal *runs, const char *folder, GError **error)
{
    g_autofree char *inside = g_build_filename(folder, JOURNAL_FOLDER, NULL);
    g_autoptr(GDir) listing = g_dir_open(inside, 0, NULL);
    for (const char *name; listing && (name = g_dir_read_name(listing));) {
        g_autofree char *path = g_build_filename(inside, name, NULL);
        if (g_str_has_suffix(name, ".runs") && !read_file(runs, path, error))
            return false;
    }
    return true;
}

bool journal_start_file(journal *runs, const char *folder, const char *name, GError **error)
{
    runs->path = g_strdup_printf("%s/" JOURNAL_FOLDER "/%s.runs", folder, name);
    runs->file = fopen(runs->path, "a+e");
    if (!runs->file)
        return file_fail(error, "write", runs->path);
    /* Unlike flock's, this lock is not inherited by workers, and so ends with a killed process. */
    struct flock claim = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (fcntl(fileno(runs->file), F_SETLK, &claim) != 0 && (errno == EAGAIN || errno == EACCES)) {
        g_set_error(error, OUTPUT_IN_THE_WAY, 0, "another tasim is doing these runs in %s right now", folder);
        return false;
    }
    bool torn = fseek(runs->file, -1, SEEK_END) == 0 && fgetc(runs->file) != '\n';
    fseek(runs->file, 0, SEEK_END);
    if (torn)
        fputc('\n', runs->file);
    return true;
}

const run_record *journal_find(const journal *runs, run_key key)
{
    return g_hash_table_lookup(runs->records, &key);
}

size_t journal_count(const journal *runs)
{
    return g_hash_table_size(runs->records);
}
