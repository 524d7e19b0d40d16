/* Makes documents. None changes once made: an edit copies the one level it touches and shares the rest. */
#ifndef SCENARIOS_LOADER_DOCUMENT_EDIT_H
#define SCENARIOS_LOADER_DOCUMENT_EDIT_H

#include "scenarios/loader/arena.h"
#include "scenarios/loader/document.h"

/* These take their position from `place`. A list or map has room for `capacity` items. */
document_node *document_new(arena *memory, document_kind kind, const document_node *place, size_t capacity);
document_node *document_new_scalar(arena *memory, const document_node *place, const char *text);
/* For one being made, which has room. `key` is NULL for a list. */
void document_append(document_node *parent, const document_node *key, const document_node *value);

/* The position of a key in a map, or the map's count. */
size_t document_index(const document_node *map, const char *key);

/* A copy with the item at `index` replaced, added under `key` if that is the count, or removed if `value`
 * is NULL. */
const document_node *document_with_item(arena *memory, const document_node *parent, size_t index,
                                        const document_node *key, const document_node *value);
/* Likewise by key. */
const document_node *document_with(arena *memory, const document_node *map, const char *key,
                                   const document_node *value);

/* `over` laid on `under`, map within map. Either may be NULL or blank. */
const document_node *document_merge(arena *memory, const document_node *under, const document_node *over);

/* A list as it is, a lone item in brackets, and for a value that is left out an empty list at `place`. */
const document_node *document_as_list(arena *memory, const document_node *value, const document_node *place);

#endif
