#include "traces/decoder/im_json.h"
#include "traces/decoder/internal.h"

enum {
    /* Profiles whose payloads are not ZCL frames. */
    PROFILE_TEST_2 = 0x7f01,
    PROFILE_DIGI = 0xc105,
    ZCL_CONTROL_RESERVED_TYPE = 0x02
};

static bool names_both_addresses(const zdp_message *message)
{
    return message->status == ZDP_SUCCESS &&
           (message->cluster == ZDP_DEVICE_ANNCE || message->cluster == (ZDP_NWK_ADDR | ZDP_RESPONSE) ||
            message->cluster == (ZDP_IEEE_ADDR | ZDP_RESPONSE));
}

static void decode_zdp(frame_decoder *decoder, uint16_t cluster, zcl_octets bytes)
{
    decoded_zdp *zdp = &decoder->frame.zdp;
    byte_reader reader = reader_over(bytes.bytes, bytes.length);
    zdp->present = true;
    zdp->layout = zdp_find_layout(cluster);
    zdp->payload = (zcl_octets){bytes.bytes + 1, bytes.length - 1};
    zdp->whole = zdp_read(&reader, cluster, &zdp->message);
    /* Many stacks end a refusal right after its status. */
    bool refusal = cluster & ZDP_RESPONSE && zdp->message.status != ZDP_SUCCESS;
    if (zdp->layout && !zdp->whole && !refusal)
        decoder->frame.problem = "malformed ZDP message";
    if (zdp->whole && names_both_addresses(&zdp->message))
        decoder_learn_address(decoder, zdp->message.address, zdp->message.ieee_address);
}

/* Manufacturers reuse each other's cluster identifiers. */
static const zcl_cluster_definition *find_cluster(const frame_decoder *decoder, const decoded_zcl *zcl)
{
    const zcl_cluster_definition *definition = NULL;
    for (size_t i = 0; (definition = decoder_cluster_at(decoder->clusters, i)); i++)
        if (definition->id == zcl->cluster &&
            (definition->manufacturer == 0 || definition->manufacturer == zcl->header.manufacturer))
            break;
    return definition;
}

static void decode_zcl_payload(frame_decoder *decoder, decoded_zcl *zcl)
{
    byte_reader reader = reader_over(zcl->payload.bytes, zcl->payload.length);
    if (zcl->command->fields) {
        void *record = zcl_arena_alloc(&decoder->arena, zcl->command->size);
        if (zcl_decode(zcl->command->fields, &reader, record, &decoder->arena) == ZCL_MALFORMED_COMMAND) {
            decoder->frame.problem = "malformed ZCL payload";
            return;
        }
        zcl->record = record;
    }
    zcl->surplus = (zcl_octets){reader.at, reader.left};
}

void decode_zcl(frame_decoder *decoder, uint16_t cluster, zcl_octets bytes, decoded_zcl *zcl)
{
    /* The header of a frame of reserved type is still worth showing. */
    uint8_t header[ZCL_MAX_HEADER];
    size_t length = MIN(bytes.length, sizeof header);
    memcpy(header, bytes.bytes, length);
    header[0] &= (uint8_t)~ZCL_CONTROL_RESERVED_TYPE;
    byte_reader reader = reader_over(header, length);
    zcl->present = zcl_read_header(&reader, &zcl->header);
    if (!zcl->present) {
        decoder->frame.problem = "malformed ZCL header";
        return;
    }
    length -= reader.left;
    zcl->cluster = cluster;
    zcl->payload = (zcl_octets){bytes.bytes + length, bytes.length - length};
    zcl->definition = find_cluster(decoder, zcl);
    if (bytes.bytes[0] & ZCL_CONTROL_RESERVED_TYPE)
        decoder->frame.problem = "reserved ZCL frame type";
    else
        zcl->command = zcl_command_of(zcl->definition, &zcl->header);
    if (zcl->command)
        decode_zcl_payload(decoder, zcl);
    if (im_is_carried_by(zcl) && !im_is_well_formed(zcl))
        decoder->frame.problem = "malformed interaction model message";
}

void decode_application(frame_decoder *decoder)
{
    const decoded_aps *aps = &decoder->frame.aps;
    if (aps->header.profile == ZDP_PROFILE) {
        decode_zdp(decoder, aps->header.cluster, aps->payload);
    } else if (aps->header.profile != PROFILE_TEST_2 && aps->header.profile != PROFILE_DIGI) {
        decode_zcl(decoder, aps->header.cluster, aps->payload, &decoder->frame.zcl);
        decode_partition(decoder);
    }
}
