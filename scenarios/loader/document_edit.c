#include "scenarios/loader/document_edit.h"

document_node *document_new(arena *memory, document_kind kind, const document_node *place, size_t capacity)
{
    document_node *made = arena_new_array(memory, document_node, 1);
    *made =
        (document_node){.kind = kind, .source = place->source, .line = place->line, .column = place->column};
    if (kind != DOCUMENT_SCALAR)
        made->items = arena_new_array(memory, document_node *, capacity);
    if (kind == DOCUMENT_MAP)
        made->keys = arena_new_array(memory, document_node *, capacity);
    return made;
}

document_node *document_new_scalar(arena *memory, const document_node *place, const char *text)
{
    document_node *made = document_new(memory, DOCUMENT_SCALAR, place, 0);
    made->text = arena_strdup(memory, text);
    return made;
}

void document_append(document_node *parent, const document_node *key, const document_node *value)
{
    if (parent->kind == DOCUMENT_MAP)
        parent->keys[parent->count] = (document_node *)key;
    parent->items[parent->count++] = (document_node *)value;
}

size_t document_index(const document_node *map, const char *key)
{
    size_t index = 0;
    while (index < map->count && !names_match(map->keys[index]->text, key))
        index++;
    return index;
}

const document_node *document_with_item(arena *memory, const document_node *parent, size_t index,
                                        const document_node *key, const document_node *value)
{
    document_node *copy = document_new(memory, parent->kind, parent, parent->count + 1);
    for (size_t i = 0; i < parent->count; i++)
        if (i != index || value)
            document_append(copy, parent->keys ? parent->keys[i] : NULL,
                            i == index ? value : parent->items[i]);
    if (index == parent->count && value)
        document_append(copy, key, value);
    return copy;
}

const document_node *document_with(arena *memory, const document_node *map, const char *key,
                                   const document_node *value)
{
    return document_with_item(memory, map, document_index(map, key),
                              document_new_scalar(memory, value ? value : map, key), value);
}

const document_node *document_merge(arena *memory, const document_node *under, const document_node *over)
{
    if (!over || (document_is_empty(over) && under && under->kind == DOCUMENT_MAP))
        return under;
    if (!under || under->kind != DOCUMENT_MAP || over->kind != DOCUMENT_MAP)
        return over;
    document_node *merged = document_new(memory, DOCUMENT_MAP, over, under->count + over->count);
    for (size_t i = 0; i < under->count; i++)
        if (!document_find(over, under->keys[i]->text))
            document_append(merged, under->keys[i], under->items[i]);
    for (size_t i = 0; i < over->count; i++)
        document_append(merged, over->keys[i],
                        document_merge(memory, document_find(under, over->keys[i]->text), over->items[i]));
    return merged;
}

const document_node *document_as_list(arena *memory, const document_node *value, const document_node *place)
{
    if (value && value->kind == DOCUMENT_LIST)
        return value;
    document_node *list = document_new(memory, DOCUMENT_LIST, value ? value : place, 1);
    if (!document_is_empty(value))
        document_append(list, NULL, value);
    return list;
}
