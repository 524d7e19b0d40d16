#include "stack/security/protect.h"

#include "stack/security/hash.h"

/* The security control field. */
enum {
    CONTROL_LEVEL = 0x07,
    CONTROL_KEY_ID_SHIFT = 3,
    CONTROL_EXTENDED_NONCE = 0x20,
    LEVEL_ENC_MIC_32 = 5
};

static size_t auxiliary_length(const security_header *header)
{
    return 5U + (header->extended_nonce ? 8U : 0U) + (header->key_id == SECURITY_KEY_NETWORK ? 1U : 0U);
}

/* Auxiliary header and MIC together. */
static size_t security_overhead(const security_header *header)
{
    return auxiliary_length(header) + SECURITY_MIC_LENGTH;
}

void security_header_read(byte_reader *reader, security_header *header)
{
    uint8_t control = read_u8(reader);
    header->key_id = (security_key_id)(control >> CONTROL_KEY_ID_SHIFT & 3);
    header->extended_nonce = control & CONTROL_EXTENDED_NONCE;
    header->frame_counter = read_u32(reader);
    header->source = header->extended_nonce ? read_u64(reader) : 0;
    header->key_sequence = header->key_id == SECURITY_KEY_NETWORK ? read_u8(reader) : 0;
}

static void write_header(byte_writer *writer, const security_header *header)
{
    write_u8(writer, (uint8_t)((unsigned)header->key_id << CONTROL_KEY_ID_SHIFT |
                               (header->extended_nonce ? CONTROL_EXTENDED_NONCE : 0U)));
    write_u32(writer, header->frame_counter);
    if (header->extended_nonce)
        write_u64(writer, header->source);
    if (header->key_id == SECURITY_KEY_NETWORK)
        write_u8(writer, header->key_sequence);
}

void security_key_for(security_key *key, security_key_id key_id, const uint8_t base[SECURITY_KEY_LENGTH])
{
    uint8_t bytes[SECURITY_KEY_LENGTH];
    if (key_id == SECURITY_KEY_TRANSPORT)
        security_derive(base, SECURITY_DERIVE_TRANSPORT_KEY, bytes);
    else if (key_id == SECURITY_KEY_LOAD)
        security_derive(base, SECURITY_DERIVE_LOAD_KEY, bytes);
    else
        memcpy(bytes, base, sizeof bytes);
    security_key_prepare(key, bytes);
}

/* The level counts in the nonce and the MIC although it is zero on the air, so both headers are
 * authenticated from a copy, `headers`, in which it is set. */
static ccm_star ccm_for(const security_key *key, const security_header *header, const uint8_t *frame,
                        size_t header_length, uint8_t headers[SECURITY_MAX_FRAME])
{
    ccm_star ccm = {.key = key,
                    .authenticated = headers,
                    .authenticated_length = header_length + auxiliary_length(header),
                    .mic_length = SECURITY_MIC_LENGTH};
    uint8_t control = (uint8_t)((frame[header_length] & ~CONTROL_LEVEL) | LEVEL_ENC_MIC_32);
    memcpy(headers, frame, ccm.authenticated_length);
    headers[header_length] = control;
    byte_writer nonce = writer_over(ccm.nonce, sizeof ccm.nonce);
    write_u64(&nonce, header->source);
    write_u32(&nonce, header->frame_counter);
    write_u8(&nonce, control);
    return ccm;
}

void security_protect(byte_writer *frame, const security_key *key, const security_header *header,
                      const uint8_t *payload, size_t length)
{
    size_t header_length = frame->length;
    size_t total = header_length + security_overhead(header) + length;
    if (frame->failed || total > frame->capacity || total > SECURITY_MAX_FRAME) {
        frame->failed = true;
        return;
    }
    write_header(frame, header);
    uint8_t headers[SECURITY_MAX_FRAME];
    ccm_star ccm = ccm_for(key, header, frame->start, header_length, headers);
    ccm_star_seal(&ccm, payload, length, frame->start + frame->length);
    frame->length = total;
}

bool security_unprotect(const uint8_t *frame, size_t length, size_t header_length, const security_key *key,
                        const security_header *header, byte_writer *plain)
{
    if (length > SECURITY_MAX_FRAME || length < header_length + security_overhead(header))
        return false;
    size_t payload_length = length - header_length - security_overhead(header);
    if (payload_length > plain->capacity - plain->length)
        return false;
    uint8_t headers[SECURITY_MAX_FRAME];
    ccm_star ccm = ccm_for(key, header, frame, header_length, headers);
    if (!ccm_star_open(&ccm, frame + ccm.authenticated_length, payload_length, plain->start + plain->length))
        return false;
    plain->length += payload_length;
    return true;
}
