#include "tests/support/nwk_air.h"

#include "scenarios/loader/scenario.h"
#include "stack/mac/frame.h"
#include "stack/security/protect.h"

static bool decode(const air_frame *air, const security_key *key, nwk_air_frame *frame)
{
    mac_frame mac;
    if (!mac_frame_parse(air->psdu, (size_t)air->length - MAC_FCS_LENGTH, &mac) || mac.type != MAC_FRAME_DATA)
        return false;
    *frame = (nwk_air_frame){.start = air->start, .next_hop = (uint16_t)mac.destination.address};
    byte_reader reader = reader_over(mac.payload, mac.payload_length);
    if (!nwk_header_read(&reader, &frame->header))
        return false;
    uint8_t plain[MAC_MAX_PSDU];
    byte_writer writer = writer_over(plain, sizeof plain);
    if (frame->header.secured) {
        size_t header_length = mac.payload_length - reader.left;
        security_header security;
        security_header_read(&reader, &security);
        frame->frame_counter = security.frame_counter;
        security_unprotect(mac.payload, mac.payload_length, header_length, key, &security, &writer);
        reader = reader_over(plain, writer.length);
    }
    return frame->header.type == NWK_FRAME_DATA || nwk_command_read(&reader, &frame->command);
}

GArray *nwk_air_frames(const simulation *run, const char *sender, nwk_command_id kind)
{
    security_key key;
    security_key_prepare(&key, run->plan->nodes[0].settings->stack.network.key);
    uint32_t index = sender ? simulation_node(run, sender)->index : NO_NODE;
    GArray *frames = g_array_new(false, false, sizeof(nwk_air_frame));
    for (size_t i = 0; i < run->frames->len; i++) {
        const air_frame *air = simulation_frame(run, i);
        nwk_air_frame frame;
        if ((!sender || air->sender == index) && decode(air, &key, &frame) && frame.command.id == kind)
            g_array_append_val(frames, frame);
    }
    return frames;
}

unsigned nwk_air_count(const simulation *run, const char *sender, nwk_command_id kind)
{
    g_autoptr(GArray) frames = nwk_air_frames(run, sender, kind);
    return frames->len;
}

uint16_t nwk_address_of(const simulation *run, const char *name)
{
    uint16_t address = NWK_NO_ADDRESS;
    const world_node *node = simulation_node(run, name);
    if (node->stack)
        return nwk_address(node->stack);
    world_node_address(node, &address);
    return address;
}

const nwk_neighbor *nwk_view_of(const simulation *run, const char *owner, const char *neighbor)
{
    return nwk_find_neighbor(simulation_stack(run, owner), nwk_address_of(run, neighbor));
}
