#include "scenarios/loader/input_limits.h"
#include "scenarios/loader/loading.h"
#include "scenarios/loader/quantity.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

static void store_integer(void *target, size_t size, uint64_t bits)
{
    uint8_t byte = (uint8_t)bits;
    uint16_t half = (uint16_t)bits;
    uint32_t word = (uint32_t)bits;
    const void *const by_size[] = {[1] = &byte, [2] = &half, [4] = &word, [8] = &bits};
    g_assert(size < G_N_ELEMENTS(by_size) && by_size[size]);
    memcpy(target, by_size[size], size);
}

/* The row's limits, or else its type's. */
static scenario_key with_limits(const scenario_key *key)
{
    scenario_key limited = *key;
    if (key->max > key->min || (key->max == key->min && key->max != 0))
        return limited;
    if (key->type == KEY_DURATION)
        limited.max = LIMIT_DURATION;
    else if (key->type == KEY_INTEGER)
        limited.max = ldexp(1, 8 * (int)key->size) - 1;
    return limited;
}

static bool check_range(const scenario_key *key, const document_node *value, double number, GError **error)
{
    scenario_key limited = with_limits(key);
    bool unlimited = limited.min == 0 && limited.max == 0;
    if (unlimited || (number >= limited.min && (number <= limited.max || limited.max < limited.min)))
        return true;
    g_autofree char *range = quantity_range(&limited);
    return document_fail(error, value, "%s: '%s' is out of range; it must be %s", key->name, value->text,
                         range);
}

/* A double cannot hold every 64-bit address, so bare whole numbers go round it. */
static bool parse_exact(const char *text, guint64 *whole)
{
    bool is_hex = text[0] == '0' && g_ascii_tolower(text[1]) == 'x';
    return g_ascii_string_to_unsigned(text + (is_hex ? 2 : 0), is_hex ? 16 : 10, 0, G_MAXUINT64, whole, NULL);
}

static bool read_number(const scenario_key *key, const document_node *value, void *target, GError **error)
{
    guint64 whole;
    if (key->type == KEY_INTEGER && key->size == sizeof whole && key->unit == UNIT_NONE &&
        parse_exact(value->text, &whole)) {
        store_integer(target, key->size, whole);
        return check_range(key, value, (double)whole, error);
    }
    double number;
    g_autoptr(GError) problem = NULL;
    if (!quantity_parse(key, value->text, &number, &problem))
        return document_fail(error, value, "%s: %s", key->name, problem->message);
    if (!check_range(key, value, number, error))
        return false;
    if (key->type == KEY_REAL)
        *(double *)target = number;
    else if (fabs(number) < 0x1p53)
        store_integer(target, key->size, (uint64_t)(int64_t)number);
    else
        return document_fail(error, value, "%s: '%s' is too large", key->name, value->text);
    return true;
}

static bool read_bool(const scenario_key *key, const document_node *value, bool *target, GError **error)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    g_autofree char *word = g_strstrip(g_strdup(value->text));
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++) {
        if (g_ascii_strcasecmp(words[i], word) == 0) {
            *target = i % 2;
            return true;
        }
    }
    return document_fail(error, value, "%s: '%s' must be true or false", key->name, value->text);
}

static bool read_choice(const scenario_key *key, const document_node *value, void *target, GError **error)
{
    for (size_t i = 0; key->choices[i]; i++) {
        if (names_match(key->choices[i], value->text)) {
            store_integer(target, key->size, i);
            return true;
        }
    }
    return document_fail_unknown(error, value, key->name, key->choices);
}

static bool check_length(const scenario_key *key, const document_node *value, size_t length, GError **error)
{
    if ((double)length < key->min)
        return document_fail(error, value, "%s has %zu bytes, but needs at least %.0f", key->name, length,
                             key->min);
    if (key->max > 0 && (double)length > key->max)
        return document_fail(error, value, "%s has %zu bytes, but takes at most %.0f", key->name, length,
                             key->max);
    return true;
}

/* Pairs of digits, which may be set apart as tools print them: "00:12", "00 12", "0x00, 0x12". */
static bool parse_octets(scenario *owner, const scenario_key *key, const document_node *value,
                         key_list *octets, GError **error)
{
    uint8_t *bytes = scenario_alloc(owner, strlen(value->text) / 2);
    *octets = (key_list){bytes, 0};
    for (const char *c = value->text; *(c += strspn(c, " \n:,-")); c += 2) {
        if (c[0] == '0' && g_ascii_tolower(c[1]) == 'x')
            c += 2;
        if (!g_ascii_isxdigit(c[0]) || !g_ascii_isxdigit(c[1]))
            return document_fail(error, value, "%s: '%s' must be hexadecimal, two digits to a byte",
                                 key->name, value->text);
        bytes[octets->count++] = (uint8_t)(g_ascii_xdigit_value(c[0]) << 4 | g_ascii_xdigit_value(c[1]));
    }
    return true;
}

static bool read_hex(scenario *owner, const scenario_key *key, const document_node *value, void *target,
                     GError **error)
{
    key_list octets;
    if (!parse_octets(owner, key, value, &octets, error))
        return false;
    if (octets.count != key->size)
        return document_fail(error, value, "%s has %zu hexadecimal digits, but needs %zu", key->name,
                             2 * octets.count, 2 * key->size);
    memcpy(target, octets.items, key->size);
    return true;
}

static bool read_file(scenario *owner, const scenario_key *key, const document_node *value,
                      const char **target, GError **error)
{
    scenario_loading *loading = owner->loading;
    char *path = scenario_own(owner, g_canonicalize_filename(value->text, loading->folder), g_free);
    if (!g_file_test(path, G_FILE_TEST_EXISTS) && strchr(value->text, '\\')) {
        g_autofree char *from_windows = g_strdelimit(g_strdup(value->text), "\\", '/');
        path = scenario_own(owner, g_canonicalize_filename(from_windows, loading->folder), g_free);
    }
    if (access(path, R_OK) != 0)
        return document_fail(error, value, "%s: cannot read '%s': %s", key->name, path, g_strerror(errno));
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return document_fail(error, value, "%s: '%s' is not a file", key->name, path);
    g_hash_table_insert(loading->substitutes, (document_node *)value,
                        document_new_scalar(loading->memory, value, path));
    g_ptr_array_add(loading->input_files, path);
    *target = path;
    return true;
}

bool key_read_scalar(scenario *owner, const scenario_key *key, const document_node *value, void *target,
                     GError **error)
{
    switch (key->type) {
    case KEY_BOOL:
        return read_bool(key, value, target, error);
    case KEY_CHOICE:
        return read_choice(key, value, target, error);
    case KEY_TEXT:
        *(const char **)target = value->text;
        return check_length(key, value, strlen(value->text), error);
    case KEY_FILE:
        return read_file(owner, key, value, target, error);
    case KEY_HEX:
        return read_hex(owner, key, value, target, error);
    case KEY_OCTETS:
        return parse_octets(owner, key, value, target, error) &&
               check_length(key, value, ((const key_list *)target)->count, error);
    default:
        return read_number(key, value, target, error);
    }
}
