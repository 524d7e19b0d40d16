#include "scenarios/world/loss_causes.h"

#include "stack/observation.h"

#include <string.h>

static const loss_cause misses[RADIO_MISS_REASONS] = {
    [RADIO_MISS_COLLISION] = {"collision", "Another frame overlapped the last attempt."},
    [RADIO_MISS_LOCKED] = {"collision", NULL},
    [RADIO_MISS_WIFI] = {"wifi_interference", "A Wi-Fi burst drowned the last attempt."},
    [RADIO_MISS_WEAK_SIGNAL] = {"weak_signal", "The signal was too weak even for a silent channel."},
    [RADIO_MISS_TRANSMITTING] = {"receiver_transmitting", "The receiver was sending or turning round."},
    [RADIO_MISS_ASLEEP] = {"receiver_asleep", "The receiver's radio was asleep."},
    [RADIO_MISS_POWERED_OFF] = {LOSS_POWERED_OFF,
                                "The node that held it, or was to receive it, had no power."},
    [RADIO_MISS_OTHER_CHANNEL] = {"other_channel", "The receiver was on another channel."},
    [RADIO_MISS_SCRIPTED] = {"dropped_by_event", "A `drop` event removed it."},
    [RADIO_MISS_NO_ADDRESSEE] =
        {LOSS_STALE_ADDRESS, "No node has the address that it was sent to, or another has taken it over."},
};

static const loss_cause others[] = {
    {LOSS_DAMAGED, "What arrived differs from what was sent."},
    {LOSS_NOT_REACHED, "No copy came to the receiver, and no node noted why: a broadcast died out."},
};

const char *loss_cause_of_miss(radio_miss_reason reason)
{
    return misses[reason].name;
}

static void add_once(GArray *causes, loss_cause cause)
{
    for (guint i = 0; i < causes->len; i++)
        if (strcmp(g_array_index(causes, loss_cause, i).name, cause.name) == 0)
            return;
    g_array_append_val(causes, cause);
}

GArray *loss_causes_list(void)
{
    GArray *causes = g_array_new(false, false, sizeof(loss_cause));
    for (size_t i = 0; i < G_N_ELEMENTS(misses); i++)
        add_once(causes, misses[i]);
    for (size_t i = 0; i < STACK_DROP_CAUSES; i++)
        add_once(causes, (loss_cause){stack_drops[i].name, stack_drops[i].help});
    for (size_t i = 0; i < G_N_ELEMENTS(others); i++)
        add_once(causes, others[i]);
    return causes;
}

const char *loss_cause_help(const char *name)
{
    g_autoptr(GArray) causes = loss_causes_list();
    for (guint i = 0; i < causes->len; i++)
        if (strcmp(g_array_index(causes, loss_cause, i).name, name) == 0)
            return g_array_index(causes, loss_cause, i).help;
    return NULL;
}
