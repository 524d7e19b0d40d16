/* Protects a whole NWK or APS frame at security level 5: encrypted, with a 4-byte MIC. Pure functions. */
#ifndef STACK_SECURITY_PROTECT_H
#define STACK_SECURITY_PROTECT_H

#include "stack/bytes.h"
#include "stack/security/ccm.h"

enum {
    SECURITY_MIC_LENGTH = 4,
    SECURITY_NWK_OVERHEAD = 18, /* auxiliary header and MIC */
    SECURITY_MAX_FRAME = 127
};

typedef enum {
    SECURITY_KEY_DATA, /* a link key itself */
    SECURITY_KEY_NETWORK,
    SECURITY_KEY_TRANSPORT,
    SECURITY_KEY_LOAD
} security_key_id;

/* The auxiliary header. */
typedef struct {
    security_key_id key_id;
    bool extended_nonce; /* `source` goes on the air */
    uint32_t frame_counter;
    uint64_t source;      /* who protected the frame: part of the nonce even when it is not on the air */
    uint8_t key_sequence; /* with SECURITY_KEY_NETWORK only */
} security_header;

/* Leaves `source` zero unless it is on the air. A header that is cut short fails the reader. */
void security_header_read(byte_reader *reader, security_header *header);

/* The key that `key_id` names, given the link key (or the network key) behind it. */
void security_key_for(security_key *key, security_key_id key_id, const uint8_t base[SECURITY_KEY_LENGTH]);

/* `frame` holds just the NWK or APS header, with its security bit set. Appends the auxiliary header (its
 * level zeroed, as on the air), the encrypted payload and the MIC, or fails the writer. The payload must not
 * lie in the writer's buffer. */
void security_protect(byte_writer *frame, const security_key *key, const security_header *header,
                      const uint8_t *payload, size_t length);

/* `frame` is a whole NWK or APS frame whose auxiliary header starts at `header_length`; `header` is what was
 * read there, with `source` filled in. Appends the payload to `plain`. False, with nothing appended, if the
 * frame is cut short, the payload does not fit or the MIC is wrong. */
bool security_unprotect(const uint8_t *frame, size_t length, size_t header_length, const security_key *key,
                        const security_header *header, byte_writer *plain);

#endif
