#include "tests/support/data_frames.h"

#include "stack/mac/frame.h"
#include "stack/nwk/nwk.h"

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
