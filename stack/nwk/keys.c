#include "stack/nwk/keys.h"

#include "stack/nwk/end_device.h"
#include "stack/nwk/join.h"
#include "stack/security/protect.h"

enum {
    /* Storage is written once per block, and a restart skips what is left of one. */
    COUNTER_BLOCK = 1024,
    /* Counters kept for senders that are neither neighbours nor children. */
    SPARE_COUNTERS = 16,
    /* Nothing vouches for an unreadable frame, so one is not enough to take a router off the air. */
    FRAMES_BEFORE_REJOIN = 3
};

typedef struct {
    stack_time used;
    uint32_t last;
} incoming_counter;

/* It takes the place that the active key does not have. */
static network_key *prepare_key(nwk_layer *nwk, const uint8_t bytes[NWK_KEY_LENGTH], uint8_t sequence)
{
    network_key *key = &nwk->keys[nwk->security.active == nwk->keys];
    security_key prepared; /* the bytes may lie in that place */
    security_key_prepare(&prepared, bytes);
    *key = (network_key){prepared, sequence};
    return key;
}

static void write_key(byte_writer *writer, const network_key *key)
{
    if (key) {
        write_u8(writer, key->sequence);
        write_bytes(writer, key->key.bytes, NWK_KEY_LENGTH);
    }
}

static network_key *read_key(nwk_layer *nwk, byte_reader *reader)
{
    uint8_t sequence = read_u8(reader);
    const uint8_t *bytes = read_bytes(reader, NWK_KEY_LENGTH);
    return bytes ? prepare_key(nwk, bytes, sequence) : NULL;
}

static void store_keys(nwk_layer *nwk)
{
    uint8_t record[2 * (1 + NWK_KEY_LENGTH)];
    byte_writer writer = writer_over(record, sizeof record);
    write_key(&writer, nwk->security.active);
    write_key(&writer, nwk->security.alternate);
    stack_storage_write(nwk->stack, NWK_RECORD_KEYS, record, writer.length);
}

static byte_reader read_record(nwk_layer *nwk, uint32_t record)
{
    size_t length = 0;
    const uint8_t *bytes = stack_storage_read(nwk->stack, record, &length);
    return reader_over(bytes, bytes ? length : 0);
}

void nwk_keys_restore(nwk_layer *nwk)
{
    nwk_security *security = &nwk->security;
    security->incoming = NWK_TABLE_OF(incoming_counter);
    if (nwk->is_secured)
        nwk_table_reserve(&security->incoming, nwk_usual_neighbors(nwk));
    byte_reader keys = read_record(nwk, NWK_RECORD_KEYS);
    security->active = read_key(nwk, &keys);
    security->alternate = read_key(nwk, &keys);
    byte_reader counter = read_record(nwk, NWK_RECORD_FRAME_COUNTER);
    security->counter = security->counter_limit = read_u32(&counter);
}

void nwk_keys_free(nwk_layer *nwk)
{
    nwk->security.active = nwk->security.alternate = NULL;
    nwk_table_clear(&nwk->security.incoming);
}

void nwk_keys_replace(nwk_layer *nwk, const uint8_t key[NWK_KEY_LENGTH], uint8_t sequence)
{
    nwk->security.active = prepare_key(nwk, key, sequence);
    nwk->security.alternate = NULL;
    store_keys(nwk);
}

static bool is_newer_key(const nwk_layer *nwk, uint8_t sequence)
{
    uint8_t lead = (uint8_t)(sequence - nwk->security.active->sequence);
    return lead > 0 && lead <= INT8_MAX;
}

void nwk_install_key(zigbee_stack *stack, const uint8_t key[NWK_KEY_LENGTH], uint8_t sequence)
{
    nwk_layer *nwk = stack->nwk;
    nwk_security *security = &nwk->security;
    if (nwk->is_router && nwk->membership == MEMBERSHIP_AWAITING_KEY && security->active &&
        is_newer_key(nwk, sequence)) {
        /* Its children may have missed the key too. Their frames stay readable, and the answers tell them. */
        security->alternate = prepare_key(nwk, key, sequence);
        nwk_switch_key(stack, sequence);
        nwk_complete_join(nwk);
    } else if (!security->active || nwk->membership == MEMBERSHIP_AWAITING_KEY ||
               nwk->membership == MEMBERSHIP_NONE) {
        nwk_keys_replace(nwk, key, sequence);
        if (nwk->membership == MEMBERSHIP_AWAITING_KEY)
            nwk_complete_join(nwk);
    } else if (sequence != security->active->sequence) {
        security->alternate = prepare_key(nwk, key, sequence);
        store_keys(nwk);
    }
}

static const network_key *find_key(const nwk_security *security, uint8_t sequence)
{
    if (security->active && security->active->sequence == sequence)
        return security->active;
    return security->alternate && security->alternate->sequence == sequence ? security->alternate : NULL;
}

bool nwk_switch_key(zigbee_stack *stack, uint8_t sequence)
{
    nwk_security *security = &stack->nwk->security;
    const network_key *key = find_key(security, sequence);
    if (key && key != security->active) {
        network_key *previous = security->active;
        security->active = security->alternate;
        security->alternate = previous;
        store_keys(stack->nwk);
        nwk_count(stack->nwk, OBSERVED_NWK_KEY_SWITCHED, sequence);
    }
    return key != NULL;
}

const uint8_t *nwk_active_key(const zigbee_stack *stack, uint8_t *sequence)
{
    const network_key *key = stack->nwk->security.active;
    if (key && sequence)
        *sequence = key->sequence;
    return key ? key->key.bytes : NULL;
}

void nwk_forget_frame_counter(nwk_layer *nwk, uint64_t ieee_address)
{
    nwk_table_forget(&nwk->security.incoming, ieee_address);
}

static uint32_t next_counter(nwk_layer *nwk)
{
    nwk_security *security = &nwk->security;
    if (security->counter == security->counter_limit) {
        security->counter_limit += COUNTER_BLOCK;
        uint8_t record[4];
        byte_writer writer = writer_over(record, sizeof record);
        write_u32(&writer, security->counter_limit);
        stack_storage_write(nwk->stack, NWK_RECORD_FRAME_COUNTER, record, sizeof record);
    }
    return security->counter++;
}

void nwk_protect(nwk_layer *nwk, byte_writer *frame, const uint8_t *payload, size_t length)
{
    const network_key *key = nwk->security.active;
    security_header header = {.key_id = SECURITY_KEY_NETWORK,
                              .extended_nonce = true,
                              .frame_counter = next_counter(nwk),
                              .source = nwk->stack->ieee_address,
                              .key_sequence = key->sequence};
    security_protect(frame, &key->key, &header, payload, length);
}

static bool refuse(nwk_layer *nwk, const mac_data *link, stack_observation why, uint32_t value)
{
    stack_observe(nwk->stack, why, link->tag, value);
    stack_drop(nwk->stack, why == OBSERVED_NWK_REPLAY ? DROP_NWK_REPLAYED : DROP_NWK_SECURITY_FAILED,
               link->tag);
    return false;
}

static bool is_fresh(const nwk_layer *nwk, const security_header *header)
{
    const incoming_counter *counter = nwk_table_find(&nwk->security.incoming, header->source);
    return header->source != nwk->stack->ieee_address && header->frame_counter != UINT32_MAX &&
           (!counter || header->frame_counter > counter->last);
}

static void accept_counter(nwk_layer *nwk, const security_header *header)
{
    size_t capacity = (size_t)nwk->config->neighbor_table_size + nwk->config->max_children + SPARE_COUNTERS;
    incoming_counter *counter =
        nwk_table_touch(&nwk->security.incoming, header->source, capacity, stack_now(nwk->stack));
    counter->last = header->frame_counter;
    /* A neighbour that uses the newer key has seen a Switch Key command that this node missed. */
    if (is_newer_key(nwk, header->key_sequence))
        nwk_switch_key(nwk->stack, header->key_sequence);
}

/* Rejoining fetches the key from the trust center. */
static void note_missed_key(nwk_layer *nwk, uint16_t sender, uint8_t sequence)
{
    if (!nwk->security.active || nwk->membership != MEMBERSHIP_JOINED ||
        nwk->self.address == NWK_COORDINATOR_ADDRESS)
        return;
    if (nwk->is_router
            ? is_newer_key(nwk, sequence) && ++nwk->security.newer_key_frames == FRAMES_BEFORE_REJOIN
            : sender == nwk->self.parent) {
        nwk->security.newer_key_frames = 0;
        nwk_lose_parent(nwk);
    }
}

bool nwk_unprotect(nwk_layer *nwk, nwk_received *frame, uint8_t plain[MAC_MAX_PAYLOAD])
{
    const mac_data *link = frame->link;
    byte_reader reader = reader_over(frame->payload, frame->length);
    security_header header;
    security_header_read(&reader, &header);
    if (reader.failed || header.key_id != SECURITY_KEY_NETWORK || !header.extended_nonce)
        return refuse(nwk, link, OBSERVED_NWK_MALFORMED, link->source);
    const network_key *key = find_key(&nwk->security, header.key_sequence);
    if (!key) {
        refuse(nwk, link, OBSERVED_NWK_UNKNOWN_KEY, header.key_sequence);
        note_missed_key(nwk, link->source, header.key_sequence);
        return false;
    }
    if (!is_fresh(nwk, &header))
        return refuse(nwk, link, OBSERVED_NWK_REPLAY, header.frame_counter);
    byte_writer writer = writer_over(plain, MAC_MAX_PAYLOAD);
    if (!security_unprotect(link->payload, link->length, link->length - frame->length, &key->key, &header,
                            &writer))
        return refuse(nwk, link, OBSERVED_NWK_BAD_MIC, link->source);
    accept_counter(nwk, &header);
    frame->payload = plain;
    frame->length = writer.length;
    frame->sender_ieee = header.source;
    return true;
}
