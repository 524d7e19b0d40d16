#include "stack/security/hash.h"

#include "stack/mac/frame.h"

#include <nettle/memxor.h>
#include <string.h>

enum {
    BLOCK = AES_BLOCK_SIZE,
    LONG_MESSAGE_BITS = 1 << 16,
    HMAC_INNER_PAD = 0x36,
    HMAC_OUTER_PAD = 0x5C,
    INSTALL_CODE_CRC_LENGTH = 2
};

const uint8_t security_default_link_key[SECURITY_KEY_LENGTH] = {'Z', 'i', 'g', 'B', 'e', 'e', 'A', 'l',
                                                                'l', 'i', 'a', 'n', 'c', 'e', '0', '9'};

/* Matyas-Meyer-Oseas: the digest so far is the key that encrypts the next block. */
typedef struct {
    uint8_t digest[BLOCK], block[BLOCK];
    size_t length;
} mmo_hash;

static void absorb_byte(mmo_hash *hash, uint8_t byte)
{
    hash->block[hash->length++ % BLOCK] = byte;
    if (hash->length % BLOCK != 0)
        return;
    struct aes128_ctx cipher;
    aes128_set_encrypt_key(&cipher, hash->digest);
    aes128_encrypt(&cipher, BLOCK, hash->digest, hash->block);
    memxor(hash->digest, hash->block, BLOCK);
}

/* Hashes what `hash` has absorbed followed by `message`. */
static void finish(mmo_hash *hash, const uint8_t *message, size_t length, uint8_t digest[BLOCK])
{
    for (size_t i = 0; i < length; i++)
        absorb_byte(hash, message[i]);
    /* The padding ends in the bit length: as 16 bits, or for a long message as 32 and two zero bytes. */
    uint64_t bits = 8 * (uint64_t)hash->length;
    size_t trailer_length = bits < LONG_MESSAGE_BITS ? 2 : 6;
    uint64_t trailer = bits < LONG_MESSAGE_BITS ? bits : bits << 16;
    absorb_byte(hash, 0x80);
    while ((hash->length + trailer_length) % BLOCK != 0)
        absorb_byte(hash, 0);
    while (trailer_length-- > 0)
        absorb_byte(hash, (uint8_t)(trailer >> (8 * trailer_length)));
    memcpy(digest, hash->digest, BLOCK);
}

void security_hash(const uint8_t *message, size_t length, uint8_t digest[SECURITY_HASH_LENGTH])
{
    mmo_hash hash = {0};
    finish(&hash, message, length, digest);
}

static void hash_after_key(const uint8_t key[BLOCK], uint8_t pad, const uint8_t *message, size_t length,
                           uint8_t digest[BLOCK])
{
    mmo_hash hash = {0};
    for (size_t i = 0; i < BLOCK; i++)
        absorb_byte(&hash, key[i] ^ pad);
    finish(&hash, message, length, digest);
}

void security_keyed_hash(const uint8_t key[SECURITY_KEY_LENGTH], const uint8_t *message, size_t length,
                         uint8_t digest[SECURITY_HASH_LENGTH])
{
    uint8_t inner[BLOCK];
    hash_after_key(key, HMAC_INNER_PAD, message, length, inner);
    hash_after_key(key, HMAC_OUTER_PAD, inner, sizeof inner, digest);
}

void security_derive(const uint8_t link_key[SECURITY_KEY_LENGTH], security_derivation what,
                     uint8_t derived[SECURITY_KEY_LENGTH])
{
    uint8_t message = (uint8_t)what;
    security_keyed_hash(link_key, &message, 1, derived);
}

uint16_t security_install_code_crc(const uint8_t *code, size_t length)
{
    return (uint16_t)~mac_crc(0xFFFF, code, length); /* CRC-16/X-25 */
}

bool security_install_code_key(const uint8_t *code, size_t length, uint8_t link_key[SECURITY_KEY_LENGTH])
{
    size_t secret = length - INSTALL_CODE_CRC_LENGTH;
    if (secret != 6 && secret != 8 && secret != 12 && secret != 16)
        return false;
    if (security_install_code_crc(code, secret) != (code[secret] | code[secret + 1] << 8))
        return false;
    security_hash(code, length, link_key);
    return true;
}
