#include "tests/support/aps_probe.h"

#include "stack/mac/frame.h"
#include "stack/nwk/nwk.h"

static void received(void *context, const aps_indication *indication)
{
    aps_probe *probe = context;
    probe->received++;
    probe->intact += memcmp(indication->payload, probe->pattern, indication->length) == 0;
    probe->last = *indication;
    probe->last.payload = NULL;
}

static void confirmed(void *context, aps_status status)
{
    aps_probe *probe = context;
    probe->confirms++;
    probe->failures += status != APS_SUCCESS;
    probe->status = status;
    probe->confirmed_at = world_now(probe->run->world);
}

void probe_attach(aps_probe *probe, simulation *run, const char *node)
{
    static const uint16_t clusters[] = {PROBE_CLUSTER};
    *probe = (aps_probe){.run = run,
                         .stack = simulation_stack(run, node),
                         .descriptor = {PROBE_ENDPOINT, PROBE_PROFILE, .input_count = 1, .output_count = 1,
                                        .input_clusters = clusters, .output_clusters = clusters}};
    for (size_t i = 0; i < sizeof probe->pattern; i++)
        probe->pattern[i] = (uint8_t)(i % 251);
    ck_assert(aps_add_endpoint(probe->stack, &probe->descriptor, received, probe));
}

aps_request probe_request(aps_probe *from, const aps_probe *to, size_t length)
{
    return (aps_request){
        .destination = {APS_TO_SHORT, nwk_address(to->stack), to->stack->ieee_address, PROBE_ENDPOINT},
        .source_endpoint = PROBE_ENDPOINT,
        .profile = PROBE_PROFILE,
        .cluster = PROBE_CLUSTER,
        .payload = from->pattern,
        .length = length,
        .confirm = confirmed,
        .context = from};
}

void probe_send_acknowledged(aps_probe *from, const aps_probe *to, size_t length)
{
    aps_request request = probe_request(from, to, length);
    request.acknowledged = request.may_fragment = true;
    aps_send(from->stack, &request);
}

static bool is_unicast_data(const air_frame *frame)
{
    mac_frame mac;
    nwk_header nwk;
    if (!mac_frame_parse(frame->psdu, frame->length - (size_t)MAC_FCS_LENGTH, &mac) ||
        mac.type != MAC_FRAME_DATA)
        return false;
    byte_reader reader = reader_over(mac.payload, mac.payload_length);
    return nwk_header_read(&reader, &nwk) && nwk.type == NWK_FRAME_DATA && !nwk_is_broadcast(nwk.destination);
}

static void judge_frame(void *context, const air_frame *frame)
{
    frame_loss *loss = context;
    if (!is_unicast_data(frame))
        return;
    if (loss->lost >> MIN(loss->seen, 63) & 1)
        world_lose_current_frame(loss->world, NO_NODE);
    loss->seen++;
}

void frame_loss_start(frame_loss *loss, simulation *run, uint64_t lost)
{
    *loss = (frame_loss){.world = run->world, .lost = lost};
    world_add_frame_listener(run->world, judge_frame, loss);
}

GPtrArray *simulation_data_frames(const simulation *run, const char *node)
{
    GPtrArray *frames = g_ptr_array_new();
    for (size_t i = 0; i < run->frames->len; i++) {
        const air_frame *frame = simulation_frame(run, i);
        if (frame->sender == simulation_node(run, node)->index && is_unicast_data(frame))
            g_ptr_array_add(frames, (void *)frame);
    }
    return frames;
}
