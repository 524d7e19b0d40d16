#include "scenarios/schema/key_summary.h"

#include "scenarios/loader/loading.h"
#include "scenarios/loader/quantity.h"
#include "ta_clusters/catalog.h"

static const char *const unit_nouns[] = {
    [UNIT_BYTES] = "size",
    [UNIT_METRES] = "length",
    [UNIT_DB] = "dB",
    [UNIT_DBM] = "power",
    [UNIT_BITS_PER_SECOND] = "bit rate",
    [UNIT_METRES_PER_SECOND] = "speed",
    [UNIT_RATIO] = "ratio",
    [UNIT_PPM] = "ppm",
    [UNIT_MILLIAMPERES] = "current",
    [UNIT_MILLIAMPERE_HOURS] = "charge",
    [UNIT_VOLTS] = "voltage",
    [UNIT_MILLISECONDS] = "time (a bare number is ms)",
    [UNIT_SECONDS] = "time (a bare number is s)",
};

static char *summarise_number(const scenario_key *key)
{
    const char *noun = key->type == KEY_DURATION ? "time"
                       : key->unit != UNIT_NONE  ? unit_nouns[key->unit]
                       : key->type == KEY_REAL   ? "number"
                                                 : "integer";
    g_autofree char *range = quantity_range(key);
    return range ? g_strconcat(noun, ", ", range, NULL) : g_strdup(noun);
}

static char *summarise_list(const scenario_key *key)
{
    g_autofree char *item = key_summary_values(key->item);
    return item ? g_strconcat("list: ", item, NULL) : g_strdup("list");
}

char *key_summary_values(const scenario_key *key)
{
    switch (key->type) {
    case KEY_BOOL:
        return g_strdup("`true`, `false`");
    case KEY_INTEGER:
    case KEY_REAL:
    case KEY_DURATION:
        return summarise_number(key);
    case KEY_CHOICE: {
        g_autofree char *choices = g_strjoinv("`, `", (char **)key->choices);
        return g_strconcat("`", choices, "`", NULL);
    }
    case KEY_TEXT:
        return key->max > 0 ? g_strdup_printf("text, up to %.0f bytes", key->max) : g_strdup("text");
    case KEY_FILE:
        return g_strdup("file");
    case KEY_HEX:
        return g_strdup_printf("%zu bytes in hexadecimal", key->size);
    case KEY_OCTETS:
        return key->max > 0 ? g_strdup_printf("%.0f to %.0f bytes in hexadecimal", key->min, key->max)
                            : g_strdup("bytes in hexadecimal");
    case KEY_POINT:
        return g_strdup("point");
    case KEY_NODE:
        return g_strdup("node");
    case KEY_NODES:
        return g_strdup("nodes");
    case KEY_LIST:
        return summarise_list(key);
    default:
        return NULL;
    }
}

char *key_summary_default(const scenario_key *key)
{
    if (key->required)
        return g_strdup("required");
    if (key->fallback)
        return g_strconcat("`", key->fallback, "`", NULL);
    if (key_section_has_defaults(key))
        return NULL;
    return g_strdup(key->if_absent ? key->if_absent : "none");
}

const char **device_names(const tasim_extension *extension)
{
    GPtrArray *names = g_ptr_array_new();
    for (size_t i = 0; catalog_device_at(i); i++)
        g_ptr_array_add(names, (char *)catalog_device_at(i)->name);
    for (size_t i = 0; extension && extension->devices && extension->devices[i]; i++)
        g_ptr_array_add(names, (char *)extension->devices[i]->name);
    g_ptr_array_add(names, NULL);
    return (const char **)g_ptr_array_free(names, FALSE);
}
