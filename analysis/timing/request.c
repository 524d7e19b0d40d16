#include "analysis/timing/request.h"

#include "stack/zcl/global.h"

enum {
    NO_NUMBER = -1,
    NUMBER_REUSED = -2
};

static int transaction_of(const decoded_frame *frame)
{
    if (frame->zdp.present)
        return UINT8_MAX + 1 + frame->zdp.message.sequence;
    if (frame->carried.present)
        return frame->carried.header.sequence;
    return frame->zcl.present ? frame->zcl.header.sequence : NO_NUMBER;
}

static bool is_nwk_command(const decoded_frame *frame, nwk_command_id id)
{
    return frame->nwk.command_whole && frame->nwk.command.id == id;
}

static int route_discovery(uint16_t originator, uint8_t id)
{
    return originator << 8 | id;
}

static const decoded_zcl *zcl_of(const decoded_frame *frame)
{
    return frame->carried.present ? &frame->carried : &frame->zcl;
}

/* A response bears its peer's sequence number, and so takes none from a request of another command. */
static uint32_t command_of(const decoded_frame *frame)
{
    const decoded_zcl *zcl = zcl_of(frame);
    if (!zcl->present)
        return frame->aps.header.cluster;
    return (uint32_t)zcl->header.global << 24 | (uint32_t)zcl->header.command << 16 | zcl->cluster;
}

/* The blocks of a message share its counter, so they all have one digest. */
static uint32_t digest_of(const decoded_aps *aps)
{
    uint32_t digest = aps->header.cluster;
    for (size_t i = 0; aps->header.fragmentation == APS_WHOLE && i < aps->payload.length; i++)
        digest = (digest ^ aps->payload.bytes[i]) * UINT32_C(0x9e3779b1);
    return digest;
}

timing_request timing_request_of(const watched_frame *frame)
{
    const decoded_frame *decoded = frame->decoded;
    const decoded_aps *aps = &decoded->aps;
    /* An acknowledgement bears its peer's counter. */
    bool has_counter = aps->present && aps->header.type != APS_FRAME_ACK;
    return (timing_request){.number = decoded->capture.number,
                            .original = decoded->original,
                            .from = frame->from,
                            .to = frame->to,
                            .hop_from = frame->hop_from,
                            .aps_counter = has_counter ? aps->header.counter : NO_NUMBER,
                            .transaction = transaction_of(decoded),
                            .route_request = is_nwk_command(decoded, NWK_ROUTE_REQUEST)
                                                 ? route_discovery(decoded->nwk.header.source,
                                                                   decoded->nwk.command.route_request.id)
                                                 : NO_NUMBER,
                            .command = command_of(decoded),
                            .digest = digest_of(aps),
                            .may_be_retried = has_counter && aps->header.ack_request};
}

/* A Default Response names its request's command, and comes on the same cluster (ZCL 2.5.12). */
static bool names_another_command(const timing_request *request, const decoded_zcl *answer)
{
    return answer->present && answer->header.global && answer->header.command == ZCL_DEFAULT_RESPONSE &&
           answer->payload.length > 0 &&
           (answer->payload.bytes[0] != (uint8_t)(request->command >> 16) ||
            answer->cluster != (uint16_t)request->command);
}

bool timing_request_is_answered(const timing_request *request, const watched_frame *answer,
                                bool each_transmission)
{
    const decoded_frame *decoded = answer->decoded;
    if (decoded_is_mac_ack(decoded))
        return each_transmission ? decoded->mac.acknowledged.number == request->number
                                 : decoded->mac.acknowledged.original == request->original &&
                                       answer->hop_to == request->hop_from;
    if (is_nwk_command(decoded, NWK_ROUTE_REPLY) && request->route_request != NO_NUMBER)
        return request->route_request == route_discovery(decoded->nwk.command.route_reply.originator,
                                                         decoded->nwk.command.route_reply.id);
    if ((request->to != EVERY_NODE && answer->from != request->to) ||
        (answer->to != EVERY_NODE && answer->to != request->from))
        return false;
    if (decoded->aps.present && decoded->aps.header.type == APS_FRAME_ACK)
        return decoded->aps.header.counter == request->aps_counter;
    return transaction_of(decoded) == NO_NUMBER || request->transaction == NO_NUMBER ||
           (transaction_of(decoded) == request->transaction &&
            !names_another_command(request, zcl_of(decoded)));
}

void timing_request_yield(timing_request *request, const timing_request *later)
{
    if (later->from != request->from || later->to != request->to || later->aps_counter == NO_NUMBER)
        return;
    bool same_counter = later->aps_counter == request->aps_counter;
    if (same_counter && request->may_be_retried && later->digest == request->digest)
        return;
    if (same_counter)
        request->aps_counter = NUMBER_REUSED;
    if (later->transaction != NO_NUMBER && later->transaction == request->transaction &&
        later->command == request->command)
        request->transaction = NUMBER_REUSED;
}
