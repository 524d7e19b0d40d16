#include "traces/decoder/internal.h"

#include "ta_clusters/partition/commands.h"
#include "ta_clusters/partition/partition.h"

static void describe_transfer(decoded_partition *partition, const pieced_message *transfer)
{
    if (!transfer)
        return;
    partition->transfer = transfer->first_number;
    partition->blocks = transfer->blocks;
    partition->has_cluster = transfer->has_cluster;
    partition->cluster = transfer->cluster;
}

static void follow_handshake(frame_decoder *decoder, uint64_t key, const partition_handshake *handshake)
{
    decoded_frame *frame = &decoder->frame;
    frame->partition.step = PARTITION_STEP_HANDSHAKE;
    if (frame->sending != SENDING_FIRST)
        return;
    pieced_message *transfer = reassembly_open(decoder->transfers, key, &frame->capture);
    transfer->has_cluster = true;
    transfer->cluster = handshake->cluster;
    describe_transfer(&frame->partition, transfer);
}

static void follow_block(frame_decoder *decoder, uint64_t key, const partition_block *sent)
{
    decoded_frame *frame = &decoder->frame;
    decoded_partition *partition = &frame->partition;
    message_block block = {
        .index = partition_block_index(sent), .count = sent->indicator, .data = sent->data};
    if (sent->indicator == 0)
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

static void follow_ack(frame_decoder *decoder, uint64_t key, const partition_ack *ack)
{
    decoded_frame *frame = &decoder->frame;
    frame->partition.step = PARTITION_STEP_ACK;
    frame->partition.nacks = (uint16_t)ack->missing.count;
    if (frame->sending == SENDING_FIRST)
        describe_transfer(&frame->partition, reassembly_find(decoder->transfers, key, &frame->capture));
}

/* The frames of a transfer all carry one ZCL sequence number. */
void decode_partition(frame_decoder *decoder)
{
    const decoded_frame *frame = &decoder->frame;
    const zcl_header *header = &frame->zcl.header;
    const void *record = frame->zcl.record;
    if (!record || frame->zcl.definition != &partition_cluster || header->global || !decoded_is_routed(frame))
        return;
    const nwk_header *nwk = &frame->nwk.header;
    uint64_t outward = decoder_message_key(frame, nwk->source, nwk->destination, header->sequence);
    if (header->to == ZCL_CLIENT && header->command == PARTITION_MULTIPLE_ACK)
        follow_ack(decoder, decoder_message_key(frame, nwk->destination, nwk->source, header->sequence),
                   record);
    else if (header->to == ZCL_SERVER && header->command == PARTITION_WRITE_HANDSHAKE)
        follow_handshake(decoder, outward, record);
    else if (header->to == ZCL_SERVER && header->command == PARTITION_TRANSFER_FRAME)
        follow_block(decoder, outward, record);
}
