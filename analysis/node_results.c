#include "analysis/node_results.h"

#include "scenarios/keys/keys.h"
#include "scenarios/world/host.h"
#include "stack/nwk/nwk.h"

#include <math.h>
#include <string.h>

/* g_string_append_len, without a call for each of the many short pieces. */
static inline void append_bytes(GString *out, const char *bytes, size_t length)
{
    if (out->len + length >= out->allocated_len) {
        g_string_append_len(out, bytes, (gssize)length);
        return;
    }
    char *end = out->str + out->len;
    out->len += length;
    memcpy(end, bytes, length);
    end[length] = '\0';
}

static inline void append(GString *out, const char *text)
{
    append_bytes(out, text, strlen(text));
}

static void append_text(GString *out, const char *text)
{
    append(out, "\"");
    while (*text) {
        size_t plain = 0;
        while (text[plain] != '"' && text[plain] != '\\' && !g_ascii_iscntrl(text[plain]))
            plain++;
        append_bytes(out, text, plain);
        text += plain;
        if (*text)
            g_string_append_printf(out, "\\u%04x", (unsigned)*text++);
    }
    append(out, "\"");
}

static inline void append_key(GString *out, const char *key)
{
    if (out->str[out->len - 1] != '{')
        append(out, ",");
    append(out, "\"");
    append(out, key);
    append(out, "\":");
}

static void append_fixed_point(GString *out, uint64_t scaled, int decimals)
{
    char digits[24];
    char *end = digits + sizeof digits;
    char *first = end;
    for (int place = 0; scaled > 0 || place <= decimals; place++, scaled /= 10) {
        if (place == decimals && place > 0)
            *--first = '.';
        *--first = (char)('0' + scaled % 10);
    }
    append_bytes(out, first, (size_t)(end - first));
}

/* To six decimals, without trailing zeros; null for NAN. */
static void append_number(GString *out, double value)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    if (!(fabs(value) < 1e12)) {
        append(out, isfinite(value) ? g_ascii_dtostr(digits, sizeof digits, value) : "null");
        return;
    }
    uint64_t scaled = (uint64_t)llround(fabs(value) * 1e6);
    int decimals = 6;
    for (; decimals > 0 && scaled % 10 == 0; decimals--)
        scaled /= 10;
    if (value < 0 && scaled > 0)
        g_string_append_c(out, '-');
    append_fixed_point(out, scaled, decimals);
}

static void count_field(GString *out, const char *key, uint32_t count)
{
    append_key(out, key);
    append_fixed_point(out, count, 0);
}

static inline void number_field(GString *out, const char *key, double value)
{
    append_key(out, key);
    append_number(out, value);
}

static void text_field(GString *out, const char *key, const char *text)
{
    append_key(out, key);
    if (text)
        append_text(out, text);
    else
        append(out, "null");
}

static void flag_field(GString *out, const char *key, bool value)
{
    append_key(out, key);
    append(out, value ? "true" : "false");
}

static void open_object(GString *out, const char *key)
{
    append_key(out, key);
    g_string_append_c(out, '{');
}

static double seconds(sim_time time)
{
    return (double)time / SIM_SECONDS(1);
}

static void append_identity(GString *out, const node_host *host)
{
    const world_node *node = &host->node;
    const world_node *parent = world_node_parent(node);
    bool joined = world_node_is_joined(node);
    uint16_t address = 0;
    char ieee_address[] = "00:00:00:00:00:00:00:00";
    for (int digit = 0; digit < 16; digit++)
        ieee_address[digit + digit / 2] = "0123456789abcdef"[node->ieee_address >> (60 - 4 * digit) & 15];
    text_field(out, "role", node_role_names[host->plan->settings->stack.role]);
    number_field(out, "address", world_node_address(node, &address) ? (double)address : NAN);
    text_field(out, "ieee_address", ieee_address);
    text_field(out, "parent", parent ? parent->name : NULL);
    number_field(out, "depth", joined ? (double)nwk_depth(node->stack) : NAN);
    flag_field(out, "powered", node->stack != NULL);
    flag_field(out, "joined", joined);
    number_field(out, "join_time_s",
                 host->first_joined == NEVER_JOINED ? NAN
                                                    : seconds(host->first_joined - host->first_powered));
    radio_point position = medium_position(node->world->medium, node->index);
    open_object(out, "position");
    number_field(out, "x", position.x);
    number_field(out, "y", position.y);
    number_field(out, "z", position.z);
    g_string_append_c(out, '}');
}

/* The observations grouped by layer, which they need not be in their list. */
typedef struct {
    size_t order[STACK_OBSERVATIONS];
    size_t ends[STACK_OBSERVATIONS]; /* of each layer in `order` */
    size_t count;
} layer_index;

static layer_index index_layers(void)
{
    layer_index layers = {0};
    bool placed[STACK_OBSERVATIONS] = {0};
    size_t end = 0;
    for (size_t first = 0; first < STACK_OBSERVATIONS; first++) {
        if (placed[first])
            continue;
        for (size_t i = first; i < STACK_OBSERVATIONS; i++) {
            if (strcmp(stack_observations[i].layer, stack_observations[first].layer) == 0) {
                placed[i] = true;
                layers.order[end++] = i;
            }
        }
        layers.ends[layers.count++] = end;
    }
    return layers;
}

static void append_counters(GString *out, const node_host *host, const layer_index *layers)
{
    for (size_t layer = 0, place = 0; layer < layers->count; layer++) {
        open_object(out, stack_observations[layers->order[place]].layer);
        for (; place < layers->ends[layer]; place++) {
            size_t i = layers->order[place];
            if (host->observed[i] > 0)
                count_field(out, stack_observations[i].name, host->observed[i]);
        }
        g_string_append_c(out, '}');
    }
    open_object(out, "drops");
    for (size_t i = 0; i < STACK_DROP_CAUSES; i++)
        if (host->drops[i] > 0)
            count_field(out, stack_drops[i].name, host->drops[i]);
    g_string_append_c(out, '}');
}

static void append_energy(GString *out, const node_host *host)
{
    const node_settings *settings = host->plan->settings;
    radio_times times = medium_radio_times(host->node.world->medium, host->node.index);
    energy_use use = energy_used(&settings->energy, settings->radio.tx_power_dbm, &times);
    open_object(out, "energy");
    number_field(out, "used_mj", use.energy_mj);
    number_field(out, "mean_current_ma", use.mean_current_ma > 0 ? use.mean_current_ma : NAN);
    number_field(out, "battery_life_days", use.battery_life_days > 0 ? use.battery_life_days : NAN);
    number_field(out, "transmitting_s", seconds(times.in_state[RADIO_TRANSMITTING]));
    number_field(out, "listening_s", seconds(times.in_state[RADIO_LISTENING]));
    number_field(out, "asleep_s", seconds(times.in_state[RADIO_ASLEEP]));
    g_string_append_c(out, '}');
}

void node_results_append(GString *text, const world *running)
{
    layer_index layers = index_layers();
    g_string_append_c(text, '{');
    for (uint32_t i = 0; i < running->plan->node_count; i++) {
        const node_host *host = &running->hosts[i];
        append(text, i > 0 ? ",\n    " : "\n    ");
        append_text(text, host->node.name);
        append(text, ": {");
        append_identity(text, host);
        append_counters(text, host, &layers);
        append_energy(text, host);
        g_string_append_c(text, '}');
    }
    append(text, "\n  }");
}
