#include "analysis/explain/listing.h"

#include "analysis/explain/step_text.h"
#include "scenarios/loader/scenario.h"
#include "scenarios/world/records.h"

#include <string.h>

enum {
    SHORT_JOURNEY = 100, /* lines */
    ENDS_KEPT = 20       /* lines at each end, when even the trouble is too much */
};

static GArray *every_step(const journey *travelled)
{
    GArray *shown = g_array_new(false, false, sizeof(guint));
    for (guint i = 0; i < travelled->steps->len; i++)
        if (!step_is_implied(journey_at(travelled, i)))
            g_array_append_val(shown, i);
    return shown;
}

/* Of a flood: the chain that reached the receiver, and what its nodes missed before they had a copy. */
static void keep_the_way(const journey *travelled, const critical_path *path, GArray *shown)
{
    g_autofree bool *awaits = g_new0(bool, travelled->plan->node_count);
    for (guint i = 1; i < path->nodes->len; i++)
        awaits[g_array_index(path->nodes, uint32_t, i)] = true;
    if (travelled->receiver != NO_NODE)
        awaits[travelled->receiver] = true;
    bool arrived = journey_find_at_receiver(travelled, SIM_SOURCE_FLOW, RECORD_DELIVERED) != NO_STEP;
    if (!arrived && journey_depends_on_parent(travelled))
        awaits[travelled->parent] = true;
    guint kept = 0;
    for (guint i = 0; i < shown->len; i++) {
        guint index = g_array_index(shown, guint, i);
        const journey_step *step = journey_at(travelled, index);
        uint32_t node = step->record.node;
        bool faint = step_is(step, SIM_SOURCE_RADIO, RECORD_FRAME_MISSED + RADIO_MISS_WEAK_SIGNAL);
        bool setback = node != NO_NODE && awaits[node] && step_is_notable(step) &&
                       (!faint || path->has_step[step->frame->step]);
        if (path->has_step[index] || setback)
            g_array_index(shown, guint, kept++) = index;
        if (path->has_step[index] && step_is(step, SIM_SOURCE_RADIO, RECORD_FRAME_RECEIVED))
            awaits[node] = !arrived && node == travelled->receiver;
    }
    g_array_set_size(shown, kept);
}

static void keep_until_arrival(const journey *travelled, GArray *shown)
{
    guint arrival = journey_find_at_receiver(travelled, SIM_SOURCE_FLOW, RECORD_DELIVERED);
    while (g_array_index(shown, guint, shown->len - 1) > arrival)
        g_array_set_size(shown, shown->len - 1);
}

static void keep_the_trouble(const journey *travelled, GArray *shown)
{
    guint kept = 0;
    for (guint i = 0; i < shown->len; i++)
        if (step_is_notable(journey_at(travelled, g_array_index(shown, guint, i))))
            g_array_index(shown, guint, kept++) = g_array_index(shown, guint, i);
    g_array_set_size(shown, kept);
}

static const char *actor(const journey *travelled, const journey_step *step)
{
    return step->record.node == NO_NODE ? "-" : travelled->plan->nodes[step->record.node].name;
}

static void append_table(const journey *travelled, const GArray *shown, guint skipped, GString *text)
{
    int width = (int)strlen("Node");
    for (guint i = 0; i < shown->len; i++)
        width =
            MAX(width, (int)strlen(actor(travelled, journey_at(travelled, g_array_index(shown, guint, i)))));
    g_string_append_printf(text, "%15s  %-*s  %s\n", "After", width, "Node", "What happens");
    for (guint i = 0; i < shown->len; i++) {
        const journey_step *step = journey_at(travelled, g_array_index(shown, guint, i));
        if (skipped > 0 && i == ENDS_KEPT)
            g_string_append_printf(text, "%15s  %u more such steps\n", "...", skipped);
        g_string_append_printf(text, "%15s  %-*s  ",
                               text_of_ms(step->record.time - travelled->message.offered_at).text, width,
                               actor(travelled, step));
        step_describe(travelled->plan, step, text);
        g_string_append_c(text, '\n');
    }
}

static int compare_numbers(const void *one, const void *other)
{
    uint64_t first = *(const uint64_t *)one;
    uint64_t second = *(const uint64_t *)other;
    return (first > second) - (first < second);
}

static void append_filter(const journey *travelled, const GArray *shown, GString *text)
{
    g_autoptr(GArray) numbers = g_array_new(false, false, sizeof(uint64_t));
    for (guint i = 0; i < shown->len; i++) {
        const journey_step *step = journey_at(travelled, g_array_index(shown, guint, i));
        if (step->frame)
            g_array_append_vals(numbers, &step->frame->number, 1);
        if (step->other_frame)
            g_array_append_vals(numbers, &step->other_frame, 1);
    }
    if (numbers->len == 0)
        return;
    g_array_sort(numbers, compare_numbers);
    g_string_append(text, "\nWireshark filter: frame.number in {");
    for (guint i = 0; i < numbers->len;) {
        unsigned long long first = g_array_index(numbers, uint64_t, i);
        unsigned long long last = first;
        g_string_append_printf(text, "%s%llu", i > 0 ? ", " : "", first);
        while (i < numbers->len && g_array_index(numbers, uint64_t, i) <= last + 1)
            last = g_array_index(numbers, uint64_t, i++);
        if (last > first)
            g_string_append_printf(text, "..%llu", last);
    }
    g_string_append(text, "}\n");
    if (travelled->plan->capture.node != NO_NODE)
        g_string_append(text,
                        "These numbers count every frame on the air. This scenario's capture holds only what "
                        "one node heard; run it without capture.node to open them.\n");
}

void listing_append(const journey *travelled, const critical_path *path, bool full, GString *text)
{
    g_autoptr(GArray) shown = every_step(travelled);
    guint all = shown->len;
    const char *selection = NULL;
    if (!full && shown->len > SHORT_JOURNEY) {
        keep_until_arrival(travelled, shown);
        selection = "what happened until it arrived";
    }
    if (!full && all > SHORT_JOURNEY && travelled->to_many) {
        keep_the_way(travelled, path, shown);
        selection = "the way to one receiver";
    }
    if (!full && shown->len > SHORT_JOURNEY) {
        keep_the_trouble(travelled, shown);
        selection = "what went wrong";
    }
    guint skipped = !full && shown->len > SHORT_JOURNEY ? shown->len - 2 * ENDS_KEPT : 0;
    if (skipped > 0)
        g_array_remove_range(shown, ENDS_KEPT, skipped);
    if (selection)
        g_string_append_printf(text, "Condensed to %s; --full shows all %u steps.\n\n", selection, all);
    append_table(travelled, shown, skipped, text);
    append_filter(travelled, shown, text);
}
