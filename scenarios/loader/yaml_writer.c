#include "scenarios/loader/yaml_writer.h"

#include <string.h>
#include <yaml.h>

enum {
    MOST_KEYS_ON_A_LINE = 4
};

typedef struct {
    yaml_emitter_t emitter;
    yaml_event_t event;
    GHashTable *substitutes;
} yaml_writer;

static int append_output(void *text, unsigned char *bytes, size_t length)
{
    g_string_append_len(text, (const char *)bytes, (gssize)length);
    return 1;
}

/* `made` is what libyaml returned on making the event. With valid text, only memory can run out. */
static void emit(yaml_writer *writer, int made)
{
    if (!made || !yaml_emitter_emit(&writer->emitter, &writer->event))
        g_error("out of memory");
}

static void write_scalar(yaml_writer *writer, const document_node *value)
{
    g_autofree char *text = g_utf8_make_valid(value->text, -1);
    bool needs_quotes = value->quoted || strcmp(text, "~") == 0 || g_ascii_strcasecmp(text, "null") == 0;
    emit(writer, yaml_scalar_event_initialize(
                     &writer->event, NULL, NULL, (yaml_char_t *)text, (int)strlen(text), 1, 1,
                     needs_quotes ? YAML_DOUBLE_QUOTED_SCALAR_STYLE : YAML_ANY_SCALAR_STYLE));
}

static bool is_flat_list(const document_node *value)
{
    for (size_t i = 0; i < value->count; i++)
        if (value->items[i]->kind != DOCUMENT_SCALAR)
            return false;
    return value->kind == DOCUMENT_LIST;
}

static bool fits_one_line(const document_node *value, unsigned depth)
{
    if (depth < 2 || value->kind == DOCUMENT_LIST)
        return depth >= 2 && is_flat_list(value);
    for (size_t i = 0; i < value->count; i++)
        if (value->items[i]->kind != DOCUMENT_SCALAR && !is_flat_list(value->items[i]))
            return false;
    return value->count <= MOST_KEYS_ON_A_LINE;
}

static void write_value(yaml_writer *writer, const document_node *value, unsigned depth)
{
    const document_node *substitute = g_hash_table_lookup(writer->substitutes, value);
    if (substitute)
        value = substitute;
    if (value->kind == DOCUMENT_SCALAR) {
        write_scalar(writer, value);
        return;
    }
    bool is_map = value->kind == DOCUMENT_MAP, one_line = fits_one_line(value, depth);
    yaml_event_t *event = &writer->event;
    if (is_map)
        emit(writer,
             yaml_mapping_start_event_initialize(
                 event, NULL, NULL, 1, one_line ? YAML_FLOW_MAPPING_STYLE : YAML_BLOCK_MAPPING_STYLE));
    else
        emit(writer,
             yaml_sequence_start_event_initialize(
                 event, NULL, NULL, 1, one_line ? YAML_FLOW_SEQUENCE_STYLE : YAML_BLOCK_SEQUENCE_STYLE));
    for (size_t i = 0; i < value->count; i++) {
        if (is_map)
            write_scalar(writer, value->keys[i]);
        write_value(writer, value->items[i], depth + 1);
    }
    emit(writer,
         is_map ? yaml_mapping_end_event_initialize(event) : yaml_sequence_end_event_initialize(event));
}

char *yaml_write(const document_node *root, GHashTable *substitutes)
{
    GString *text = g_string_new("");
    yaml_writer writer = {.substitutes = substitutes};
    if (!yaml_emitter_initialize(&writer.emitter))
        g_error("out of memory");
    yaml_emitter_set_output(&writer.emitter, append_output, text);
    yaml_emitter_set_unicode(&writer.emitter, 1);
    yaml_emitter_set_width(&writer.emitter, -1);
    emit(&writer, yaml_stream_start_event_initialize(&writer.event, YAML_UTF8_ENCODING));
    emit(&writer, yaml_document_start_event_initialize(&writer.event, NULL, NULL, NULL, 1));
    write_value(&writer, root, 0);
    emit(&writer, yaml_document_end_event_initialize(&writer.event, 1));
    emit(&writer, yaml_stream_end_event_initialize(&writer.event));
    yaml_emitter_delete(&writer.emitter);
    return g_string_free(text, FALSE);
}
