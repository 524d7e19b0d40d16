#include "ta_clusters/peer_choice.h"

#include "stack/bdb/bdb.h"
#include "stack/nwk/nwk.h"
#include "stack/zdo/zdo.h"

enum {
    RECORD_LENGTH = 19 /* the extended PAN ID, the peer's two addresses and its endpoint */
};

static void enter(peer_choice *choice, peer_phase phase);

static void store(const peer_choice *choice)
{
    uint8_t record[RECORD_LENGTH];
    byte_writer writer = writer_over(record, sizeof record);
    write_u64(&writer, nwk_extended_pan_id(choice->stack));
    write_u64(&writer, choice->peer.ieee_address);
    write_u16(&writer, choice->peer.address);
    write_u8(&writer, choice->peer.endpoint);
    stack_storage_write(choice->stack, STORAGE_DISCOVERY + choice->wish.slot, record, sizeof record);
}

/* False unless a peer on the present network is stored. */
static bool recall(peer_choice *choice)
{
    size_t length = 0;
    const void *record = stack_storage_read(choice->stack, STORAGE_DISCOVERY + choice->wish.slot, &length);
    if (!record)
        return false;
    byte_reader reader = reader_over(record, length);
    uint64_t network = read_u64(&reader);
    choice->peer.ieee_address = read_u64(&reader);
    choice->peer.address = read_u16(&reader);
    choice->peer.endpoint = read_u8(&reader);
    return network == nwk_extended_pan_id(choice->stack);
}

static void finish(peer_choice *choice, bool found)
{
    zcl_address peer = choice->peer;
    enter(choice, PEER_IDLE);
    if (found)
        nwk_learn_address(choice->stack, peer.address, peer.ieee_address);
    choice->wish.done(choice->wish.context, found ? &peer : NULL);
}

static void on_name(void *context, uint16_t source, const zdp_message *response)
{
    (void)source;
    peer_choice *choice = context;
    bool named = response && response->status == ZDP_SUCCESS;
    if (named) {
        choice->peer.ieee_address = response->ieee_address;
        store(choice);
    }
    finish(choice, named);
}

static void on_candidate(void *context, zcl_address candidate)
{
    peer_choice *choice = context;
    if (!choice->wish.suits(choice->wish.context, candidate))
        return;
    if (choice->phase == PEER_RECALLING) {
        finish(choice, true);
    } else {
        choice->peer = candidate;
        enter(choice, PEER_NAMING);
    }
}

static void on_no_candidate(void *context, unsigned matches)
{
    (void)matches;
    peer_choice *choice = context;
    if (choice->phase == PEER_RECALLING) {
        enter(choice, PEER_SEARCHING);
        return;
    }
    if (choice->wish.leave_if_absent)
        bdb_try_another_network(choice->stack);
    finish(choice, false);
}

static void enter(peer_choice *choice, peer_phase phase)
{
    const peer_wish *wish = &choice->wish;
    discovery_stop(&choice->search);
    zdo_cancel(choice->stack, choice);
    choice->phase = phase;
    choice->searched |= phase == PEER_SEARCHING;
    if (phase == PEER_NAMING)
        zdo_request(choice->stack, choice->peer.address,
                    &(zdp_message){.cluster = ZDP_IEEE_ADDR, .address = choice->peer.address}, 0, on_name,
                    choice);
    else if (phase != PEER_IDLE)
        discovery_start(&choice->search, choice->stack,
                        &(service_query){.cluster = wish->cluster,
                                         .side = wish->side,
                                         .by_device = wish->by_device && phase == PEER_SEARCHING,
                                         .device = wish->device,
                                         .one_node = phase == PEER_RECALLING,
                                         .node = choice->peer.address,
                                         .found = on_candidate,
                                         .done = on_no_candidate,
                                         .context = choice});
}

void peer_choice_start(peer_choice *choice, zigbee_stack *stack, const peer_wish *wish)
{
    peer_choice_stop(choice);
    *choice = (peer_choice){.stack = stack, .wish = *wish};
    enter(choice, recall(choice) ? PEER_RECALLING : PEER_SEARCHING);
}

void peer_choice_stop(peer_choice *choice)
{
    if (choice->phase != PEER_IDLE)
        enter(choice, PEER_IDLE);
}
