#include "scenarios/traffic/data_sharing/contents.h"

#include "scenarios/traffic/data_sharing/settings.h"
#include "ta_clusters/data_sharing/data_sharing.h"

#include <glib/gstdio.h>

enum {
    MADE_UP_LINE = 40
};

static shared_file keep(scenario *plan, bool records, GByteArray *contents)
{
    scenario_own(plan, contents, (GDestroyNotify)g_byte_array_unref);
    return (shared_file){records, {contents->data, contents->len}};
}

static shared_file import_file(scenario *plan, bool records, const uint8_t *bytes, size_t length)
{
    GByteArray *contents = g_byte_array_new();
    if (!records)
        g_byte_array_append(contents, bytes, (guint)length);
    for (size_t start = 0, end = 1; records && end <= length; end++) {
        if (end == length || bytes[end - 1] == '\n' || end - start == SHARED_MAX_RECORD) {
            shared_file_append_record(contents, (zcl_octets){bytes + start, end - start});
            start = end;
        }
    }
    return keep(plan, records, contents);
}

GBytes *sharing_export(shared_file file)
{
    if (!file.records)
        return g_bytes_new(file.contents.bytes, file.contents.length);
    GByteArray *joined = g_byte_array_new();
    g_autoptr(GArray) records = shared_file_records(file);
    for (guint i = 0; i < records->len; i++) {
        zcl_octets record = g_array_index(records, zcl_octets, i);
        g_byte_array_append(joined, record.bytes, (guint)record.length);
    }
    return g_byte_array_free_to_bytes(joined);
}

static bool load_file(scenario *plan, const scenario_flow *entry, const char *key, const char *path,
                      shared_file *file, GError **error)
{
    const document_node *where = document_place(entry->written, key);
    GStatBuf facts;
    if (g_stat(path, &facts) != 0 || !S_ISREG(facts.st_mode) || facts.st_size > SHARING_LARGEST_FILE)
        return document_fail(error, where, "%s must be a regular file of at most 16 MiB", path);
    g_autofree char *text = NULL;
    gsize length = 0;
    g_autoptr(GError) cause = NULL;
    if (!g_file_get_contents(path, &text, &length, &cause))
        return document_fail(error, where, "%s", cause->message);
    *file = import_file(plan, ((const sharing_settings *)entry->settings)->records, (uint8_t *)text, length);
    return true;
}

static shared_file make_up_file(scenario *plan, const sharing_settings *settings)
{
    random_stream letters = random_stream_named(plan->seed, 0, "shared file");
    g_autofree uint8_t *text = g_malloc(settings->size);
    for (size_t i = 0; i < settings->size; i++)
        text[i] = (uint8_t)((i + 1) % MADE_UP_LINE == 0 ? '\n' : 'a' + random_below(&letters, 26));
    return import_file(plan, settings->records, text, settings->size);
}

static shared_file modified(scenario *plan, const sharing_settings *settings)
{
    shared_file before = settings->before;
    uint32_t start = MIN(settings->position, shared_file_units(before));
    zcl_octets head = shared_file_part(before, 0, start, SIZE_MAX).contents;
    zcl_octets tail =
        shared_file_part(before, start + shared_file_units(settings->source), DATA_SHARING_END, SIZE_MAX)
            .contents;
    GByteArray *contents = g_byte_array_new();
    g_byte_array_append(contents, head.bytes, (guint)head.length);
    g_byte_array_append(contents, settings->source.contents.bytes, (guint)settings->source.contents.length);
    if (!settings->truncate)
        g_byte_array_append(contents, tail.bytes, (guint)tail.length);
    return keep(plan, settings->records, contents);
}

bool sharing_work_out_files(scenario *plan, const scenario_flow *entry, GError **error)
{
    sharing_settings *settings = entry->settings;
    settings->before.records = settings->records;
    if (!settings->file)
        settings->source = make_up_file(plan, settings);
    if ((settings->file && !load_file(plan, entry, "file", settings->file, &settings->source, error)) ||
        (settings->original &&
         !load_file(plan, entry, "original", settings->original, &settings->before, error)))
        return false;
    bool modifies = settings->operation == OPERATION_MODIFY;
    uint32_t end = shared_file_units(modifies ? settings->before : settings->source);
    if (settings->position > end)
        return document_fail(error, document_place(entry->written, "position"), "the %s ends at position %u",
                             modifies ? "original" : "file", end);
    if (modifies && !document_find(entry->written, "position"))
        settings->position = DATA_SHARING_END;
    if (settings->length == 0)
        settings->length = DATA_SHARING_END;
    settings->expected =
        modifies ? modified(plan, settings)
                 : shared_file_part(settings->source, settings->position, settings->length, SIZE_MAX);
    uint32_t most = MAX(shared_file_units(settings->source), shared_file_units(settings->expected));
    if (settings->records && MAX(most, end) > SHARED_MAX_RECORDS)
        return document_fail(error, document_place(entry->written, "records"),
                             "a record file holds at most %d records", SHARED_MAX_RECORDS);
    g_autoptr(GBytes) moved = sharing_export(modifies ? settings->source : settings->expected);
    settings->moved = g_bytes_get_size(moved);
    return true;
}
