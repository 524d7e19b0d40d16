#include "traces/decoder/internal.h"

/* Telecom Applications A.1.3.3 and A.1.3.4. A transfer's frames all carry one ZCL sequence number. */
enum {
    CLUSTER_PARTITION = 0x0016,
    COMMAND_TRANSFER = 0x00,
    COMMAND_WRITE_HANDSHAKE = 0x02,
    COMMAND_MULTIPLE_ACK = 0x00,
    TRANSFER_FIRST_BLOCK = 0x01,
    TRANSFER_WIDE_INDICATOR = 0x02,
    ACK_WIDE_IDS = 0x01
};

static void describe_transfer(decoded_partition *partition, const pieced_message *transfer)
{
    if (!transfer)
        return;
    partition->transfer = transfer->first_number;
    partition->blocks = transfer->blocks;
    partition->has_cluster = transfer->has_cluster;
    partition->cluster = transfer->cluster;
}

static void follow_handshake(frame_decoder *decoder, uint64_t key, byte_reader reader)
{
    decoded_frame *frame = &decoder->frame;
    uint16_t cluster = read_u16(&reader);
    if (reader.failed)
        return;
    frame->partition.step = PARTITION_STEP_HANDSHAKE;
    if (frame->sending != SENDING_FIRST)
        return;
    pieced_message *transfer = reassembly_open(decoder->transfers, key, &frame->capture);
    transfer->has_cluster = true;
    transfer->cluster = cluster;
    describe_transfer(&frame->partition, transfer);
}

static void follow_block(frame_decoder *decoder, uint64_t key, byte_reader reader)
{
    decoded_frame *frame = &decoder->frame;
    decoded_partition *partition = &frame->partition;
    uint8_t options = read_u8(&reader);
    uint16_t indicator = options & TRANSFER_WIDE_INDICATOR ? read_u16(&reader) : read_u8(&reader);
    message_block block = {.index = options & TRANSFER_FIRST_BLOCK ? 0 : indicator, .count = indicator};
    block.data.length = read_u8(&reader);
    block.data.bytes = read_bytes(&reader, block.data.length);
    if (reader.failed || indicator == 0)
        return;
    partition->step = PARTITION_STEP_BLOCK;
    partition->block = block.index;
    if (frame->sending != SENDING_FIRST)
        return;
    block_outcome outcome = reassembly_add(decoder->transfers, key, &frame->capture, &block, &decoder->arena,
                                           &partition->large_frame);
    partition->resent = outcome == BLOCK_REPEATED;
    partition->completes = outcome == BLOCK_COMPLETES;
    describe_transfer(partition, reassembly_find(decoder->transfers, key, &frame->capture));
    if (partition->completes && partition->has_cluster && partition->large_frame.length > 0) {
        /* Whatever is wrong with the large frame, this block is sound. */
        const char *problem = frame->problem;
        decode_zcl(decoder, partition->cluster, partition->large_frame, &frame->carried);
        frame->problem = problem;
    }
}

static void follow_ack(frame_decoder *decoder, uint64_t key, byte_reader reader)
{
    decoded_frame *frame = &decoder->frame;
    size_t width = read_u8(&reader) & ACK_WIDE_IDS ? 2 : 1;
    read_bytes(&reader, width);
    if (reader.failed)
        return;
    frame->partition.step = PARTITION_STEP_ACK;
    frame->partition.nacks = (uint16_t)(reader.left / width);
    if (frame->sending == SENDING_FIRST)
        describe_transfer(&frame->partition, reassembly_find(decoder->transfers, key, &frame->capture));
}

void decode_partition(frame_decoder *decoder)
{
    const decoded_frame *frame = &decoder->frame;
    const zcl_header *header = &frame->zcl.header;
    if (!frame->zcl.present || frame->zcl.cluster != CLUSTER_PARTITION || header->global ||
        header->manufacturer_specific || !decoded_is_routed(frame))
        return;
    const nwk_header *nwk = &frame->nwk.header;
    byte_reader reader = reader_over(frame->zcl.payload.bytes, frame->zcl.payload.length);
    uint64_t outward = decoder_message_key(frame, nwk->source, nwk->destination, header->sequence);
    if (header->to == ZCL_CLIENT && header->command == COMMAND_MULTIPLE_ACK)
        follow_ack(decoder, decoder_message_key(frame, nwk->destination, nwk->source, header->sequence),
                   reader);
    else if (header->to == ZCL_SERVER && header->command == COMMAND_WRITE_HANDSHAKE)
        follow_handshake(decoder, outward, reader);
    else if (header->to == ZCL_SERVER && header->command == COMMAND_TRANSFER)
        follow_block(decoder, outward, reader);
}
