/* The delays that an application has set for destinations, in place of InterframeDelay. */
#include "ta_clusters/partition/sides.h"

typedef struct {
    uint16_t destination;
    uint8_t delay_ms;
} pace;

static pace *find_pace(const partition_client *state, uint16_t destination)
{
    for (guint i = 0; state->paces && i < state->paces->len; i++)
        if (g_array_index(state->paces, pace, i).destination == destination)
            return &g_array_index(state->paces, pace, i);
    return NULL;
}

void partition_release_interframe_delay(zcl_cluster *client, uint16_t destination)
{
    partition_client *state = zcl_state(client);
    const pace *found = find_pace(state, destination);
    if (found)
        g_array_remove_index_fast(state->paces, (guint)(found - &g_array_index(state->paces, pace, 0)));
}

void partition_set_interframe_delay(zcl_cluster *client, uint16_t destination, uint8_t delay_ms)
{
    partition_client *state = zcl_state(client);
    partition_release_interframe_delay(client, destination);
    if (!state->paces)
        state->paces = g_array_new(FALSE, FALSE, sizeof(pace));
    pace added = {destination, MAX(delay_ms, 1)};
    g_array_append_val(state->paces, added);
}

uint16_t partition_delay_to(const zcl_cluster *client, uint16_t destination, uint16_t otherwise)
{
    const pace *governed = find_pace(zcl_state(client), destination);
    return governed ? governed->delay_ms : otherwise;
}
