#include "stack/security/ccm.h"

#include <nettle/ccm.h>
#include <nettle/nettle-meta.h>
#include <string.h>

void security_key_prepare(security_key *key, const uint8_t bytes[SECURITY_KEY_LENGTH])
{
    memmove(key->bytes, bytes, SECURITY_KEY_LENGTH);
    aes128_set_encrypt_key(&key->schedule, key->bytes);
}

/* With a MIC, as at every level that Zigbee uses, CCM* is plain CCM. */
void ccm_star_seal(const ccm_star *ccm, const uint8_t *plain, size_t length, uint8_t *sealed)
{
    ccm_encrypt_message(&ccm->key->schedule, nettle_aes128.encrypt, SECURITY_NONCE_LENGTH, ccm->nonce,
                        ccm->authenticated_length, ccm->authenticated, ccm->mic_length,
                        length + ccm->mic_length, sealed, plain);
}

bool ccm_star_open(const ccm_star *ccm, const uint8_t *sealed, size_t length, uint8_t *plain)
{
    return ccm_decrypt_message(&ccm->key->schedule, nettle_aes128.encrypt, SECURITY_NONCE_LENGTH, ccm->nonce,
                               ccm->authenticated_length, ccm->authenticated, ccm->mic_length, length, plain,
                               sealed);
}
