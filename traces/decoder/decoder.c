#include "traces/decoder/internal.h"

#include "stack/security/hash.h"
#include "ta_clusters/catalog.h"

enum {
    MAX_ADDRESSES = 1 << 17,
    FRAGMENTS_LINGER = 5 * G_USEC_PER_SEC,
    TRANSFERS_LINGER = 70 * G_USEC_PER_SEC
};

static void begin_pass(frame_decoder *decoder)
{
    decoder->history = history_new();
    decoder->fragments = reassembly_new(FRAGMENTS_LINGER);
    decoder->transfers = reassembly_new(TRANSFERS_LINGER);
}

static void end_pass(frame_decoder *decoder)
{
    history_free(decoder->history);
    reassembly_free(decoder->fragments);
    reassembly_free(decoder->transfers);
    zcl_arena_clear(&decoder->arena);
}

frame_decoder *decoder_new(const zcl_cluster_definition *const *clusters)
{
    frame_decoder *decoder = g_new0(frame_decoder, 1);
    decoder->clusters = clusters;
    decoder->keys = key_ring_new();
    decoder->ieee_addresses = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    decoder_add_key(decoder, security_default_link_key);
    begin_pass(decoder);
    return decoder;
}

void decoder_free(frame_decoder *decoder)
{
    if (!decoder)
        return;
    end_pass(decoder);
    key_ring_free(decoder->keys);
    g_hash_table_destroy(decoder->ieee_addresses);
    g_free(decoder);
}

void decoder_rewind(frame_decoder *decoder)
{
    end_pass(decoder);
    begin_pass(decoder);
}

bool decoder_add_key(frame_decoder *decoder, const uint8_t key[SECURITY_KEY_LENGTH])
{
    return key_ring_add(decoder->keys, key, RING_GIVEN);
}

void decoder_ignore_fcs(frame_decoder *decoder)
{
    decoder->ignore_fcs = true;
}

const zcl_cluster_definition *decoder_cluster_at(const zcl_cluster_definition *const *clusters, size_t index)
{
    for (; clusters && *clusters; clusters++, index--)
        if (index == 0)
            return *clusters;
    return catalog_cluster_at(index);
}

static void *address_key(const frame_decoder *decoder, uint16_t address)
{
    return GUINT_TO_POINTER((unsigned)decoder->frame.mac.pan_id << 16 | address);
}

uint64_t decoder_ieee_address(const frame_decoder *decoder, uint16_t address)
{
    const uint64_t *known = g_hash_table_lookup(decoder->ieee_addresses, address_key(decoder, address));
    return known ? *known : 0;
}

void decoder_learn_address(frame_decoder *decoder, uint16_t address, uint64_t ieee_address)
{
    if (nwk_is_broadcast(address) || ieee_address == 0 ||
        decoder_ieee_address(decoder, address) == ieee_address)
        return;
    if (g_hash_table_size(decoder->ieee_addresses) >= MAX_ADDRESSES)
        g_hash_table_remove_all(decoder->ieee_addresses);
    g_hash_table_insert(decoder->ieee_addresses, address_key(decoder, address),
                        g_memdup2(&ieee_address, sizeof ieee_address));
}

uint64_t decoder_message_key(const decoded_frame *frame, uint16_t source, uint16_t destination,
                             uint8_t number)
{
    return (uint64_t)frame->mac.pan_id << 40 | (uint64_t)number << 32 | (uint64_t)source << 16 | destination;
}

bool decoder_decrypt(frame_decoder *decoder, const uint8_t *layer, byte_reader *rest, uint64_t sender,
                     decoded_security *security)
{
    size_t header_length = (size_t)(rest->at - layer);
    size_t length = header_length + rest->left;
    security_header_read(rest, &security->header);
    if (rest->failed || rest->left < SECURITY_MIC_LENGTH) {
        decoder->frame.problem = "malformed security header";
        return false;
    }
    security->present = true;
    if (!security->header.extended_nonce)
        security->header.source = sender;
    byte_writer plain = writer_over(zcl_arena_alloc(&decoder->arena, rest->left), rest->left);
    security->decrypted =
        key_ring_open(decoder->keys, layer, length, header_length, &security->header, &plain);
    if (security->decrypted)
        *rest = reader_over(plain.start, plain.length);
    else if (security->header.source == 0)
        decoder->frame.problem = "encrypted, and the sender's IEEE address is unknown";
    else
        decoder->frame.problem = "encrypted with an unknown key";
    return security->decrypted;
}

const decoded_frame *decoder_decode(frame_decoder *decoder, const captured_frame *frame)
{
    decoded_frame *decoded = &decoder->frame;
    zcl_arena_clear(&decoder->arena);
    memset(decoded, 0, sizeof *decoded);
    decoded->capture = *frame;
    decoded->original = frame->number;

    byte_reader rest;
    bool readable = decode_mac(decoder, &rest) && decode_nwk_header(decoder, &rest);
    if (decoded->mac.present && !decoded->damaged)
        history_place(decoder->history, decoded,
                      readable ? (zcl_octets){rest.at, rest.left} : (zcl_octets){0});
    if (readable && decoded->nwk.header.type == NWK_FRAME_COMMAND)
        decode_nwk_command(decoder, rest);
    else if (readable)
        decode_aps(decoder, rest);
    if (frame->cut_short)
        decoded->problem = "cut short by the sniffer";
    return decoded;
}
