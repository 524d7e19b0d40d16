#include "traces/decoder/internal.h"

enum {
    /* Key types of editions before Zigbee 3.0. Like all others, they have the key right after the type. */
    KEY_TYPE_HIGH_SECURITY_NETWORK = 0x05,
    TRANSPORT_KEY_LENGTH = 2 + SECURITY_KEY_LENGTH
};

static void learn_from_command(frame_decoder *decoder, const decoded_aps *aps, size_t length)
{
    const aps_command *command = &aps->command;
    if (command->id == APS_TRANSPORT_KEY && length >= TRANSPORT_KEY_LENGTH) {
        bool network =
            command->key_type == APS_KEY_TYPE_NETWORK || command->key_type == KEY_TYPE_HIGH_SECURITY_NETWORK;
        key_ring_add(decoder->keys, command->key, network ? RING_NETWORK_KEY : RING_LINK_KEY);
    } else if (command->id == APS_UPDATE_DEVICE && aps->command_whole) {
        decoder_learn_address(decoder, command->short_address, command->device);
    }
}

static void decode_command(frame_decoder *decoder, byte_reader reader, decoded_aps *aps)
{
    size_t length = reader.left;
    aps->has_command = length > 0;
    aps->command_whole = aps_command_read(&reader, &aps->command);
    if (reader.failed)
        decoder->frame.problem = "malformed APS command";
    learn_from_command(decoder, aps, length);
}

/* Gives the payload, if that can be read. */
static bool decode_layer(frame_decoder *decoder, byte_reader *rest, decoded_aps *aps)
{
    const uint8_t *layer = rest->at;
    aps->present = aps_header_read(rest, &aps->header);
    if (!aps->present) {
        decoder->frame.problem = "malformed APS header";
        return false;
    }
    if (aps->header.secured) {
        uint64_t sender = decoder_ieee_address(decoder, decoder->frame.nwk.header.source);
        if (!decoder_decrypt(decoder, layer, rest, sender, &aps->security))
            return false;
    }
    if (aps->header.type == APS_FRAME_COMMAND)
        decode_command(decoder, *rest, aps);
    return true;
}

static bool reassemble(frame_decoder *decoder, zcl_octets fragment)
{
    decoded_frame *frame = &decoder->frame;
    const aps_header *header = &frame->aps.header;
    bool first = header->fragmentation == APS_FIRST_BLOCK;
    if (header->block == 0) {
        frame->problem = "malformed APS fragment";
        return false;
    }
    message_block block = {.index = first ? 0 : header->block, .count = header->block, .data = fragment};
    uint64_t key =
        decoder_message_key(frame, frame->nwk.header.source, frame->nwk.header.destination, header->counter);
    return reassembly_add(decoder->fragments, key, &frame->capture, &block, &decoder->arena,
                          &frame->aps.payload) == BLOCK_COMPLETES;
}

void decode_aps(frame_decoder *decoder, byte_reader bytes)
{
    decoded_aps *aps = &decoder->frame.aps;
    if (!decode_layer(decoder, &bytes, aps))
        return;
    if (aps->command_whole && aps->command.id == APS_TUNNEL) {
        byte_reader inner = reader_over(aps->command.tunnelled, aps->command.tunnelled_length);
        decode_layer(decoder, &inner, &decoder->frame.tunnelled);
    }
    if (aps->header.type != APS_FRAME_DATA && aps->header.type != APS_FRAME_INTER_PAN)
        return;
    zcl_octets payload = {bytes.at, bytes.left};
    if (aps->header.fragmentation == APS_WHOLE)
        aps->payload = payload;
    else if (!reassemble(decoder, payload))
        return;
    if (aps->payload.length > 0)
        decode_application(decoder);
}
