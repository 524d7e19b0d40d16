/* The places that anchors have announced to a server. */
#include "ta_clusters/rssi_location/sides.h"

enum {
    MOST_ANCHORS = 1024
};

static location_device *find_anchor(const location_server *state, uint64_t address)
{
    for (guint i = 0; state->anchors && i < state->anchors->len; i++)
        if (g_array_index(state->anchors, location_device, i).address == address)
            return &g_array_index(state->anchors, location_device, i);
    return NULL;
}

/* TA A.8.1.2.3.4.1 marks an unknown place with 0xffff. */
static location_point announced_place(location_point at)
{
    return at.x == -1 && at.y == -1 && at.z == -1 ? LOCATION_NOWHERE : at;
}

zcl_status location_handle_announce(zcl_cluster *server, const zcl_message *message)
{
    location_server *state = zcl_state(server);
    location_device anchor = *(const location_device *)message->payload,
                    *known = find_anchor(state, anchor.address);
    anchor.at = announced_place(anchor.at);
    if (!state->anchors)
        state->anchors = g_array_new(FALSE, FALSE, sizeof anchor);
    if (known)
        *known = anchor;
    else if (state->anchors->len < MOST_ANCHORS)
        g_array_append_val(state->anchors, anchor);
    else
        return ZCL_INSUFFICIENT_SPACE;
    return ZCL_SUCCESS;
}

void location_fill_in(const zcl_endpoint *endpoint, location_reading *readings, size_t count)
{
    const zcl_cluster *server = zcl_find_cluster(endpoint, LOCATION_CLUSTER, ZCL_SERVER);
    for (size_t i = 0; i < count; i++) {
        readings[i].at = announced_place(readings[i].at);
        const location_device *anchor = server && !location_is_known(readings[i].at)
                                            ? find_anchor(zcl_state(server), readings[i].address)
                                            : NULL;
        if (anchor)
            readings[i].at = anchor->at;
    }
}
