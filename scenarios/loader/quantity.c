#include "scenarios/loader/quantity.h"

#include <math.h>
#include <string.h>

typedef struct {
    const char *symbol;
    double factor;
    const char *also; /* other spellings, each between spaces */
} unit;

/* Units ascend, and the last is zeroed. `bare` says whether a number alone is beyond doubt. */
typedef struct {
    const unit *units;
    double stored; /* the factor of the unit that values are kept in */
    bool bare;
} dimension;

static const unit no_units[] = {{0}};
static const unit times[] = {{"us", 1, " \u00B5s \u03BCs usec microsecond microseconds "},
                             {"ms", 1e3, " msec millisecond milliseconds "},
                             {"s", 1e6, " sec secs second seconds "},
                             {"min", 60e6, " mins minute minutes "},
                             {"h", 3600e6, " hr hrs hour hours "},
                             {"d", 86400e6, " day days "},
                             {0}};
static const unit sizes[] = {{"B", 1, " byte bytes octet octets "},
                             {"kB", 1e3, ""},
                             {"KiB", 1024, ""},
                             {"MB", 1e6, ""},
                             {"MiB", 1048576, ""},
                             {0}};
static const unit lengths[] = {
    {"mm", 1, ""}, {"cm", 10, ""}, {"m", 1e3, " metre metres meter meters "}, {"km", 1e6, ""}, {0}};
static const unit gains[] = {{"dB", 1, ""}, {0}};
static const unit powers[] = {{"dBm", 1, ""}, {0}};
static const unit rates[] = {
    {"bps", 1, " bit/s "}, {"kbps", 1e3, " kbit/s "}, {"Mbps", 1e6, " mbit/s "}, {0}};
static const unit speeds[] = {{"km/h", 10, " kph "}, {"m/s", 36, ""}, {0}};
static const unit ratios[] = {{"%", 1, ""}, {0}};
static const unit drifts[] = {{"ppm", 1, ""}, {0}};
static const unit currents[] = {
    {"nA", 1, ""}, {"uA", 1e3, " \u00B5a \u03BCa "}, {"mA", 1e6, ""}, {"A", 1e9, ""}, {0}};
static const unit charges[] = {{"uAh", 1, " \u00B5ah \u03BCah "}, {"mAh", 1e3, ""}, {"Ah", 1e6, ""}, {0}};
static const unit voltages[] = {{"mV", 1, ""}, {"V", 1e3, ""}, {0}};

static const dimension durations = {times, 1, false};
static const dimension dimensions[] = {
    [UNIT_NONE] = {no_units, 1, true},
    [UNIT_BYTES] = {sizes, 1, true},
    [UNIT_METRES] = {lengths, 1e3, true},
    [UNIT_DB] = {gains, 1, true},
    [UNIT_DBM] = {powers, 1, true},
    [UNIT_BITS_PER_SECOND] = {rates, 1, false},
    [UNIT_METRES_PER_SECOND] = {speeds, 36, false},
    [UNIT_RATIO] = {ratios, 100, true},
    [UNIT_PPM] = {drifts, 1, false},
    [UNIT_MILLIAMPERES] = {currents, 1e6, false},
    [UNIT_MILLIAMPERE_HOURS] = {charges, 1e3, false},
    [UNIT_VOLTS] = {voltages, 1e3, false},
    [UNIT_MILLISECONDS] = {times, 1e3, true},
    [UNIT_SECONDS] = {times, 1e6, true},
};

static const dimension *dimension_of(const scenario_key *key)
{
    return key->type == KEY_DURATION ? &durations : &dimensions[key->unit];
}

static const unit *find_unit(const dimension *measure, const char *symbol)
{
    /* The one place where case is meaning: a capital B in a rate would be bytes. */
    if (strstr(symbol, "Bps"))
        return NULL;
    for (const unit *candidate = measure->units; candidate->symbol; candidate++)
        if (g_ascii_strcasecmp(candidate->symbol, symbol) == 0)
            return candidate;
    g_autofree char *lower = g_ascii_strdown(symbol, -1);
    g_autofree char *word = g_strconcat(" ", lower, " ", NULL);
    for (const unit *candidate = measure->units; candidate->symbol; candidate++)
        if (!strchr(lower, ' ') && strstr(candidate->also, word))
            return candidate;
    return NULL;
}

/* Word processors turn a hyphen into a minus sign or a dash. */
static const char *skip_sign(const char *text, double *sign)
{
    bool is_typeset = g_str_has_prefix(text, "\u2212") || g_str_has_prefix(text, "\u2013");
    *sign = is_typeset || *text == '-' ? -1 : 1;
    return is_typeset ? g_utf8_next_char(text) : text + (*text == '-' || *text == '+');
}

/* Returns what follows the number, or NULL if there is no number. */
static const char *read_number(const char *text, double *number)
{
    double sign;
    char *end;
    text = skip_sign(text, &sign);
    if (!g_ascii_isdigit(text[*text == '.']))
        return NULL;
    if (text[0] == '0' && g_ascii_tolower(text[1]) == 'x') {
        guint64 whole = g_ascii_strtoull(text, &end, 16);
        *number = whole == G_MAXUINT64 ? HUGE_VAL : (double)whole;
    } else {
        *number = g_ascii_strtod(text, &end);
    }
    *number = *number == 0 ? 0 : sign * *number;
    return end;
}

/* As in "us, ms or s"; NULL if the row takes none. */
static char *list_units(const scenario_key *key)
{
    const unit *units = dimension_of(key)->units;
    if (!units->symbol)
        return NULL;
    GString *list = g_string_new(units->symbol);
    while ((++units)->symbol)
        g_string_append_printf(list, "%s%s", units[1].symbol ? ", " : " or ", units->symbol);
    return g_string_free(list, FALSE);
}

static bool fail_unit(const scenario_key *key, const char *text, const char *symbol, GError **error)
{
    g_autofree char *units = list_units(key);
    if (*symbol == ',')
        return document_fail(
            error, NULL, "'%s' has a comma in it; write a decimal point, and no thousands separator", text);
    if (g_ascii_isdigit(symbol[*symbol && strchr("._'", *symbol)]))
        return document_fail(error, NULL, "'%s' is not one number; write it with no thousands separator",
                             text);
    if (!units)
        return document_fail(error, NULL, "'%s' should be a plain number, with no unit", text);
    if (!*symbol)
        return document_fail(error, NULL, "'%s' needs a unit: %s", text, units);
    return document_fail(error, NULL, "'%s' has the unit '%s', but this key takes %s", text, symbol, units);
}

/* Scaling leaves 1.1s a hair away from a whole number of microseconds. */
static bool round_to_whole(const scenario_key *key, const char *text, double *value, GError **error)
{
    double whole = round(*value);
    if (fabs(*value - whole) <= fabs(whole) * 1e-15) {
        *value = whole;
        return true;
    }
    if (key->type == KEY_DURATION)
        return document_fail(error, NULL, "'%s' is not a whole number of microseconds", text);
    g_autofree char *step = quantity_format(key, 1);
    if (key->unit == UNIT_NONE)
        return document_fail(error, NULL, "'%s' is not a whole number", text);
    return document_fail(error, NULL, "'%s' is not a whole multiple of %s", text, step);
}

bool quantity_parse(const scenario_key *key, const char *text, double *value, GError **error)
{
    const dimension *measure = dimension_of(key);
    g_autofree char *trimmed = g_strstrip(g_strdup(text));
    const char *symbol = read_number(trimmed, value);
    if (!symbol)
        return document_fail(error, NULL, "'%s' is not a number", text);
    symbol += strspn(symbol, " ");
    if (*symbol || !(measure->bare || *value == 0)) {
        const unit *written = find_unit(measure, symbol);
        if (!written)
            return fail_unit(key, trimmed, symbol, error);
        if (written->factor != measure->stored)
            *value = *value * written->factor / measure->stored;
    }
    if (!isfinite(*value))
        return document_fail(error, NULL, "'%s' is too large", text);
    return key->type == KEY_REAL || round_to_whole(key, trimmed, value, error);
}

static char *format_number(double value, const char *symbol)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_ascii_formatd(digits, sizeof digits, "%.15g", value);
    if (g_ascii_strtod(digits, NULL) != value)
        g_ascii_formatd(digits, sizeof digits, "%.17g", value);
    return g_strconcat(digits, symbol, NULL);
}

char *quantity_format(const scenario_key *key, double value)
{
    const dimension *measure = dimension_of(key);
    /* Only durations change unit, so that the values of one key otherwise line up. */
    if (key->type == KEY_DURATION && value == 0)
        return g_strdup("0s");
    const unit *best = NULL;
    for (const unit *candidate = measure->units; candidate->symbol; candidate++)
        if (candidate->factor == measure->stored ||
            (key->type == KEY_DURATION && fmod(value, candidate->factor) == 0))
            best = candidate;
    return best ? format_number(value / (best->factor / measure->stored), best->symbol)
                : format_number(value, "");
}

char *quantity_range(const scenario_key *key)
{
    if (key->min == 0 && key->max == 0)
        return NULL;
    g_autofree char *least = quantity_format(key, key->min);
    g_autofree char *most = quantity_format(key, key->max);
    if (key->max == key->min)
        return g_steal_pointer(&least);
    if (key->max < key->min)
        return g_strconcat("at least ", least, NULL);
    return g_strconcat(least, " to ", most, NULL);
}
