/* The client that orders pings, works out positions from reports, and tells nodes where they are. */
#include "ta_clusters/rssi_location/sides.h"

typedef struct {
    location_target target;
    location_point at;
} track;

static track *find_track(const zcl_cluster *client, uint64_t node)
{
    const GArray *tracks = ((const location_client *)zcl_state(client))->tracks;
    for (guint i = 0; tracks && i < tracks->len; i++)
        if (g_array_index(tracks, track, i).target.order.target == node)
            return &g_array_index(tracks, track, i);
    return NULL;
}

zcl_status location_locate(zcl_cluster *client, const location_target *target, const zcl_request *request)
{
    location_client *state = zcl_state(client);
    track *known = find_track(client, target->order.target), fresh = {*target, LOCATION_NOWHERE};
    if (!state->tracks)
        state->tracks = g_array_new(FALSE, FALSE, sizeof fresh);
    if (known)
        *known = fresh;
    else
        g_array_append_val(state->tracks, fresh);
    zcl_request addressed = *request;
    addressed.to = target->node;
    return zcl_send(client, LOCATION_SEND_PINGS, &target->order, &addressed);
}

zcl_status location_handle_report(zcl_cluster *client, const zcl_message *message)
{
    const location_report *report = message->payload;
    track *known = find_track(client, report->address);
    location_result result = {
        {.outcome = LATERATION_UNCALIBRATED, .at = LOCATION_NOWHERE}, report->address, message->tag};
    if (known) {
        size_t count = report->readings.count;
        g_autofree location_reading *readings = g_memdup2(report->readings.items, count * sizeof *readings);
        location_fill_in(zcl_endpoint_of(client), readings, count);
        result.estimate = laterate((zcl_list){readings, count}, known->target.channel, &known->target.rules);
        known->at = result.estimate.at;
    }
    zcl_raise(client, LOCATION_CALCULATED, &result);
    return ZCL_SUCCESS;
}

zcl_status location_handle_request_own(zcl_cluster *client, const zcl_message *message)
{
    const track *known = find_track(client, ((const location_device *)message->payload)->address);
    if (!known || !location_is_known(known->at))
        return ZCL_NOT_FOUND;
    return zcl_reply(client, &message->origin, LOCATION_SET_ABSOLUTE,
                     &(location_data){.at = known->at, .channel = known->target.channel}, NULL);
}

void location_client_destroy(zcl_cluster *client)
{
    location_client *state = zcl_state(client);
    location_anchor_destroy(client);
    if (state->tracks)
        g_array_unref(state->tracks);
}
