/* Counts, as a sniffer would, every transmission that a flow's method causes: on each hop, with each retry
 * and acknowledgement. Tags would not do, since only reports of changes carry one. */
#include "scenarios/traffic/following/following.h"
#include "stack/zdo/zdo.h"

/* A parent answers the publisher's look-up of a sleeping subscriber, and has that acknowledged. */
static frame_purpose purpose_with_stand_in(const following *state, const watched_frame *frame)
{
    const decoded_frame *decoded = frame->decoded;
    const aps_header *header = &decoded->aps.header;
    followed *pair = following_pair_of(state, header->type == APS_FRAME_ACK ? frame->from : frame->to);
    if (!pair)
        return PURPOSE_FOREIGN;
    if (header->type == APS_FRAME_ACK)
        return frame->to == pair->stand_in && header->counter == pair->stand_in_counter ? PURPOSE_APS_ACK
                                                                                        : PURPOSE_FOREIGN;
    if (!pair->has_begun || !decoded->zdp.present ||
        state->method->purpose_of(pair, false, decoded) == PURPOSE_FOREIGN)
        return PURPOSE_FOREIGN;
    pair->stand_in = frame->from;
    pair->stand_in_counter = header->counter;
    return PURPOSE_SETUP;
}

static frame_purpose purpose_of(const following *state, const watched_frame *frame)
{
    const decoded_frame *decoded = frame->decoded;
    uint64_t answered = decoded->mac.acknowledged.number;
    if (decoded_is_mac_ack(decoded))
        return answered && state->recent[answered % RECENT_FRAMES] == answered ? PURPOSE_MAC_ACK
                                                                               : PURPOSE_FOREIGN;
    bool from_publisher = frame->from != state->settings->to;
    if (!decoded->aps.present)
        return PURPOSE_FOREIGN;
    if (from_publisher && frame->to != state->settings->to && frame->to != EVERY_NODE)
        return decoded->aps.header.cluster == (ZDP_NWK_ADDR | ZDP_RESPONSE) &&
                       decoded->aps.header.profile == 0
                   ? purpose_with_stand_in(state, frame)
                   : PURPOSE_FOREIGN;
    followed *pair = following_pair_of(state, from_publisher ? frame->from : frame->to);
    if (!pair)
        return PURPOSE_FOREIGN;
    const aps_header *header = &decoded->aps.header;
    if (header->type == APS_FRAME_ACK)
        return pair->counted_frames[!from_publisher][header->counter] ? PURPOSE_APS_ACK : PURPOSE_FOREIGN;
    frame_purpose purpose = header->type == APS_FRAME_DATA && pair->has_begun
                                ? state->method->purpose_of(pair, from_publisher, decoded)
                                : PURPOSE_FOREIGN;
    pair->counted_frames[from_publisher][header->counter] = purpose != PURPOSE_FOREIGN;
    return purpose;
}

void following_count_frame(void *context, const watched_frame *frame)
{
    following *state = context;
    frame_purpose purpose = purpose_of(state, frame);
    if (purpose == PURPOSE_FOREIGN)
        return;
    state->frames[purpose]++;
    state->airtime += frame->end - frame->start;
    state->recent[frame->decoded->capture.number % RECENT_FRAMES] = frame->decoded->capture.number;
}
