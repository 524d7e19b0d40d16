/* Jansson, with g_autoptr for its values and one rule for numbers that JSON cannot hold. */
#ifndef TRACES_JSON_VALUES_H
#define TRACES_JSON_VALUES_H

#include <glib.h>
#include <jansson.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(json_t, json_decref)

/* A JSON number, or null for what is not finite, such as 0.0 / 0.0. */
json_t *json_measure(double value);
/* The reverse: NAN for anything but a number, and for NULL. */
double json_measure_value(const json_t *value);
/* A NULL-terminated copy of a list of texts, or NULL if an item is no text. */
char **json_texts(const json_t *list);

#endif
