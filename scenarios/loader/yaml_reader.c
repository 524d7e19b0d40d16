#include "scenarios/loader/yaml_reader.h"

#include "scenarios/loader/document_edit.h"
#include "scenarios/loader/input_limits.h"

#include <string.h>
#include <yaml.h>

/* What a value amounts to with its aliases expanded. */
typedef struct {
    size_t values, bytes;
    unsigned depth;
} extent;

typedef struct {
    const document_node *value;
    extent size;
} anchored;

typedef struct {
    yaml_parser_t parser;
    yaml_event_t event;
    arena *memory;
    const char *text, *source;
    bool with_lines;
    GHashTable *anchors;
    GPtrArray *pending; /* the children so far of every open list and map */
    extent total;       /* its depth is the deepest reached within the innermost open value */
    extent merged;      /* the keys that `<<` has copied */
    GError **error;
} yaml_reader;

static document_node place_of(const yaml_reader *reader, yaml_mark_t mark)
{
    return (document_node){.source = reader->source,
                           .line = reader->with_lines ? (unsigned)mark.line + 1 : 0,
                           .column = (unsigned)mark.column + 1};
}

static const char *line_start(const char *text, size_t line)
{
    for (const char *end; line > 0 && (end = strchr(text, '\n')); line--)
        text = end + 1;
    return text;
}

static yaml_mark_t mark_at_offset(const char *text, size_t offset)
{
    yaml_mark_t mark = {0};
    for (const char *c = text; *c && c < text + offset; c = g_utf8_next_char(c)) {
        mark.line += *c == '\n';
        mark.column = *c == '\n' ? 0 : mark.column + 1;
    }
    return mark;
}

static bool fail_syntax(yaml_reader *reader)
{
    const yaml_parser_t *parser = &reader->parser;
    yaml_mark_t mark = parser->error == YAML_READER_ERROR
                           ? mark_at_offset(reader->text, parser->problem_offset)
                           : parser->problem_mark;
    document_node place = place_of(reader, mark);
    const char *line = line_start(reader->text, mark.line), *at = line;
    for (size_t i = 0; i < mark.column && *at; i++)
        at = g_utf8_next_char(at);

    if (line[strspn(line, " ")] == '\t')
        return document_fail(reader->error, &place, "this line is indented with a tab; YAML needs spaces");
    if (g_str_has_prefix(at, "```"))
        return document_fail(reader->error, &place, "this line is a Markdown code fence; remove it");
    if (*at == '[' && at > line && !strchr(" ,[{", at[-1]))
        return document_fail(reader->error, &place,
                             "inside {...} or [...], a name with brackets needs quotes, as in \"fans[3]\"");
    if (!parser->context || !reader->with_lines)
        return document_fail(reader->error, &place, "not valid YAML: %s", parser->problem);
    return document_fail(reader->error, &place, "not valid YAML: %s %s that begins on line %zu",
                         parser->problem, parser->context, parser->context_mark.line + 1);
}

static bool advance(yaml_reader *reader)
{
    yaml_event_delete(&reader->event);
    return yaml_parser_parse(&reader->parser, &reader->event) || fail_syntax(reader);
}

static bool check_size(yaml_reader *reader, extent size, const document_node *place)
{
    if (size.values > LIMIT_VALUES || size.bytes > (size_t)LIMIT_EXPANDED_MIB << 20)
        return document_fail(reader->error, place,
                             "with its aliases expanded, the file passes the limit of %d values or %d MiB",
                             LIMIT_VALUES, LIMIT_EXPANDED_MIB);
    return true;
}

static bool account(yaml_reader *reader, extent added, const document_node *place)
{
    reader->total.values += added.values;
    reader->total.bytes += added.bytes;
    reader->total.depth = MAX(reader->total.depth, added.depth);
    if (added.depth > LIMIT_NESTING)
        return document_fail(reader->error, place, "nesting is deeper than the limit of %d levels",
                             LIMIT_NESTING);
    return check_size(reader, reader->total, place);
}

static bool is_merge_key(const document_node *key)
{
    return !key->quoted && strcmp(key->text, "<<") == 0;
}

/* In `{radius: 1,5m}` YAML sees a second key, `5m`. */
static bool is_cut_at_comma(const document_node *before, const document_node *key, const document_node *value)
{
    if (before->kind != DOCUMENT_SCALAR || !*before->text || !document_is_empty(value))
        return false;
    size_t length = strlen(before->text);
    return g_ascii_isdigit(before->text[length - 1]) && g_ascii_isdigit(key->text[0]) &&
           key->line == before->line && key->column == before->column + length + 1;
}

static bool check_own_keys(yaml_reader *reader, document_node **pairs, size_t count, GHashTable *seen)
{
    for (size_t i = 0; i < count; i += 2) {
        document_node *key = pairs[i];
        if (key->kind != DOCUMENT_SCALAR)
            return document_fail(reader->error, key, "a key must be a name, not a list or a map");
        if (i > 0 && is_cut_at_comma(pairs[i - 1], key, pairs[i + 1]))
            return document_fail(
                reader->error, pairs[i - 1],
                "'%s,%s' has a comma in it; write a decimal point, and no thousands separator",
                pairs[i - 1]->text, key->text);
        const document_node *first = g_hash_table_lookup(seen, key->text);
        if (first && first->line)
            return document_fail(reader->error, key, "repeated key '%s'; '%s' is already on line %u",
                                 key->text, first->text, first->line);
        if (first)
            return document_fail(reader->error, key, "repeated key '%s'", key->text);
        g_hash_table_insert(seen, (char *)key->text, key);
    }
    return true;
}

/* A map's own keys win over merged ones, and earlier merged maps over later ones. */
static bool merge_into(yaml_reader *reader, const document_node *merged, GHashTable *seen)
{
    bool is_list = merged->kind == DOCUMENT_LIST;
    for (size_t i = 0; i < (is_list ? merged->count : 1); i++) {
        const document_node *map = is_list ? merged->items[i] : merged;
        if (map->kind != DOCUMENT_MAP)
            return document_fail(reader->error, map, "'<<' merges a map, or a list of maps");
        /* Merges within merges copy the same pairs again at every level, with no alias to count. */
        reader->merged.values += 2 * map->count;
        for (size_t k = 0; k < map->count; k++)
            reader->merged.bytes += strlen(map->keys[k]->text);
        if (!check_size(reader, reader->merged, map))
            return false;
        for (size_t k = 0; k < map->count; k++) {
            if (!g_hash_table_insert(seen, (char *)map->keys[k]->text, map->keys[k]))
                continue;
            g_ptr_array_add(reader->pending, map->keys[k]);
            g_ptr_array_add(reader->pending, map->items[k]);
        }
    }
    return true;
}

static const document_node *close_map(yaml_reader *reader, const document_node *place, guint first)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(names_hash, names_equal);
    GPtrArray *pending = reader->pending;
    guint end = pending->len;
    if (end > first && !check_own_keys(reader, (document_node **)pending->pdata + first, end - first, seen))
        return NULL;
    /* Pairs are laid out again after `end`, so that merged ones stand where their `<<` did. */
    for (guint i = first; i < end; i += 2) {
        if (!is_merge_key(pending->pdata[i])) {
            g_ptr_array_add(pending, pending->pdata[i]);
            g_ptr_array_add(pending, pending->pdata[i + 1]);
        } else if (!merge_into(reader, pending->pdata[i + 1], seen)) {
            return NULL;
        }
    }
    document_node *map = document_new(reader->memory, DOCUMENT_MAP, place, (pending->len - end) / 2);
    for (guint i = end; i < pending->len; i += 2)
        document_append(map, pending->pdata[i], pending->pdata[i + 1]);
    return map;
}

static const document_node *close_list(yaml_reader *reader, const document_node *place, guint first)
{
    document_node *list = document_new(reader->memory, DOCUMENT_LIST, place, reader->pending->len - first);
    for (guint i = first; i < reader->pending->len; i++)
        document_append(list, NULL, reader->pending->pdata[i]);
    return list;
}

static const document_node *read_value(yaml_reader *reader, unsigned depth, bool is_key);

static const document_node *read_collection(yaml_reader *reader, const document_node *place, unsigned depth)
{
    bool is_map = reader->event.type == YAML_MAPPING_START_EVENT;
    guint first = reader->pending->len;
    while (advance(reader)) {
        if (reader->event.type == YAML_MAPPING_END_EVENT || reader->event.type == YAML_SEQUENCE_END_EVENT) {
            const document_node *closed = (is_map ? close_map : close_list)(reader, place, first);
            g_ptr_array_set_size(reader->pending, (gint)first);
            return closed;
        }
        bool is_key = is_map && (reader->pending->len - first) % 2 == 0;
        const document_node *child = read_value(reader, depth + 1, is_key);
        if (!child)
            break;
        g_ptr_array_add(reader->pending, (document_node *)child);
    }
    return NULL;
}

static const document_node *read_scalar(yaml_reader *reader, const document_node *place, bool is_key)
{
    const char *text = (const char *)reader->event.data.scalar.value;
    size_t length = reader->event.data.scalar.length;
    if (strlen(text) != length) {
        document_fail(reader->error, place, "text cannot hold a zero character");
        return NULL;
    }
    if (!account(reader, (extent){.bytes = length}, place))
        return NULL;
    bool quoted = reader->event.data.scalar.style != YAML_PLAIN_SCALAR_STYLE || reader->event.data.scalar.tag;
    bool is_null = !quoted && !is_key && (strcmp(text, "~") == 0 || g_ascii_strcasecmp(text, "null") == 0);
    document_node *scalar = document_new_scalar(reader->memory, place, is_null ? "" : text);
    scalar->quoted = quoted;
    return scalar;
}

static const document_node *read_alias(yaml_reader *reader, const document_node *place, unsigned depth)
{
    const char *name = (const char *)reader->event.data.alias.anchor;
    const anchored *found = g_hash_table_lookup(reader->anchors, name);
    if (!found) {
        document_fail(reader->error, place, "*%s refers to no complete value marked &%s above it", name,
                      name);
        return NULL;
    }
    extent added = {found->size.values, found->size.bytes, depth + found->size.depth};
    return account(reader, added, place) ? found->value : NULL;
}

/* Copies the anchor, which does not outlive the event. */
static bool read_properties(yaml_reader *reader, const document_node *place, char **anchor)
{
    const yaml_event_t *event = &reader->event;
    const yaml_char_t *name = event->data.scalar.anchor, *tag = event->data.scalar.tag;
    if (event->type == YAML_MAPPING_START_EVENT) {
        name = event->data.mapping_start.anchor;
        tag = event->data.mapping_start.tag;
    } else if (event->type == YAML_SEQUENCE_START_EVENT) {
        name = event->data.sequence_start.anchor;
        tag = event->data.sequence_start.tag;
    }
    if (tag &&
        (!g_str_has_prefix((const char *)tag, "tag:yaml.org,2002:") ||
         g_str_has_suffix((const char *)tag, ":binary") || strlen((const char *)tag) > LIMIT_NAME_BYTES))
        return document_fail(reader->error, place, "the YAML tag '%s' is not supported", (const char *)tag);
    *anchor = name ? arena_strdup(reader->memory, (const char *)name) : NULL;
    return true;
}

static const document_node *read_value(yaml_reader *reader, unsigned depth, bool is_key)
{
    document_node place = place_of(reader, reader->event.start_mark);
    if (reader->event.type == YAML_ALIAS_EVENT)
        return read_alias(reader, &place, depth);

    char *anchor = NULL;
    extent before = reader->total;
    reader->total.depth = 0;
    if (!read_properties(reader, &place, &anchor) ||
        !account(reader, (extent){.values = 1, .depth = depth}, &place))
        return NULL;
    const document_node *value = reader->event.type == YAML_SCALAR_EVENT
                                     ? read_scalar(reader, &place, is_key)
                                     : read_collection(reader, &place, depth);
    if (value && anchor) {
        anchored *entry = arena_new_array(reader->memory, anchored, 1);
        entry->value = value;
        entry->size = (extent){reader->total.values - before.values, reader->total.bytes - before.bytes,
                               reader->total.depth - depth};
        g_hash_table_insert(reader->anchors, anchor, entry);
    }
    reader->total.depth = MAX(reader->total.depth, before.depth);
    return value;
}

static const document_node *read_stream(yaml_reader *reader)
{
    document_node start = place_of(reader, (yaml_mark_t){0});
    const document_node *root = document_new_scalar(reader->memory, &start, "");
    while (advance(reader)) {
        if (reader->event.type == YAML_STREAM_END_EVENT)
            return root;
        if (reader->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        const document_node *next = advance(reader) ? read_value(reader, 0, false) : NULL;
        if (!next)
            break;
        if (document_is_empty(root)) {
            root = next;
        } else if (!document_is_empty(next)) {
            document_fail(reader->error, next,
                          "a second YAML document begins here; a file holds one scenario");
            break;
        }
    }
    return NULL;
}

/* libyaml takes a tab for indentation even on a line that holds nothing but a comment. */
static void blank_idle_tabs(char *text)
{
    for (char *line = text; *line;) {
        size_t indent = strspn(line, " \t");
        if (line[indent] == '#' || line[indent] == '\n' || !line[indent])
            memset(line, ' ', indent);
        line += strcspn(line, "\n");
        line += *line == '\n';
    }
}

/* libyaml compares each of them with all the others, before it gives any event. */
static bool check_tag_directives(const yaml_reader *reader)
{
    unsigned count = 0;
    for (const char *at = reader->text; (at = strstr(at, "%TAG")); at++) {
        /* YAML also breaks lines at a few characters beyond ASCII. */
        count += at == reader->text || at[-1] == '\n' || (guchar)at[-1] >= 0x80;
        if (count > LIMIT_TAG_DIRECTIVES) {
            document_node place = place_of(reader, mark_at_offset(reader->text, (size_t)(at - reader->text)));
            return document_fail(reader->error, &place, "the file passes the limit of %d %%TAG directives",
                                 LIMIT_TAG_DIRECTIVES);
        }
    }
    return true;
}

static const document_node *read_text(yaml_reader reader)
{
    if (!check_tag_directives(&reader))
        return NULL;
    g_autofree char *text = g_strdup(reader.text);
    g_autoptr(GHashTable) anchors = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GPtrArray) pending = g_ptr_array_new();
    blank_idle_tabs(text);
    reader.text = text;
    reader.anchors = anchors;
    reader.pending = pending;
    if (!yaml_parser_initialize(&reader.parser))
        g_error("out of memory");
    yaml_parser_set_input_string(&reader.parser, (const yaml_char_t *)text, strlen(text));
    const document_node *root = read_stream(&reader);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    return root;
}

const document_node *yaml_read_file(arena *memory, const char *text, const char *source, GError **error)
{
    return read_text(
        (yaml_reader){.memory = memory, .text = text, .source = source, .with_lines = true, .error = error});
}

/* Nearly every default is one word or number, and a parser is costly to set up. */
static bool is_one_word(const char *text)
{
    const char *c = text + (*text == '-');
    if (!g_ascii_isalnum(*c) || g_ascii_strcasecmp(text, "null") == 0)
        return false;
    while (g_ascii_isalnum(*c) || (*c && strchr("_.-%/", *c)))
        c++;
    return !*c;
}

const document_node *yaml_read_value(arena *memory, const char *text, const char *source, GError **error)
{
    if (is_one_word(text))
        return document_new_scalar(memory, &(document_node){.source = source}, text);
    return read_text((yaml_reader){.memory = memory, .text = text, .source = source, .error = error});
}
