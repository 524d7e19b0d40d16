/* AES-128 CCM* with a 13-byte nonce (Zigbee specification, annex A). */
#ifndef STACK_SECURITY_CCM_H
#define STACK_SECURITY_CCM_H

#include <nettle/aes.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    SECURITY_KEY_LENGTH = 16,
    SECURITY_NONCE_LENGTH = 13
};

/* A key with its AES schedule, which is worth keeping for a key in daily use. It may be copied. */
typedef struct {
    uint8_t bytes[SECURITY_KEY_LENGTH];
    struct aes128_ctx schedule;
} security_key;

void security_key_prepare(security_key *key, const uint8_t bytes[SECURITY_KEY_LENGTH]);

typedef struct {
    const security_key *key;
    uint8_t nonce[SECURITY_NONCE_LENGTH];
    const uint8_t *authenticated;
    size_t authenticated_length;
    size_t mic_length; /* 4, 8 or 16 */
} ccm_star;

/* `length` is the plain text's in both directions; the sealed text is longer by the MIC. */
void ccm_star_seal(const ccm_star *ccm, const uint8_t *plain, size_t length, uint8_t *sealed);
bool ccm_star_open(const ccm_star *ccm, const uint8_t *sealed, size_t length, uint8_t *plain);

#endif
