/* The AES-MMO hash, the keyed hash, and the keys made with them (Zigbee specification, annex B). */
#ifndef STACK_SECURITY_HASH_H
#define STACK_SECURITY_HASH_H

#include "stack/security/ccm.h"

enum {
    SECURITY_HASH_LENGTH = 16,
    SECURITY_MAX_INSTALL_CODE = 18 /* with its CRC */
};

/* The default global trust center link key, "ZigBeeAlliance09". */
extern const uint8_t security_default_link_key[SECURITY_KEY_LENGTH];

void security_hash(const uint8_t *message, size_t length, uint8_t digest[SECURITY_HASH_LENGTH]);
void security_keyed_hash(const uint8_t key[SECURITY_KEY_LENGTH], const uint8_t *message, size_t length,
                         uint8_t digest[SECURITY_HASH_LENGTH]);

/* Each value is the byte that is hashed under the link key. */
typedef enum {
    SECURITY_DERIVE_TRANSPORT_KEY = 0x00, /* protects a transported network key */
    SECURITY_DERIVE_LOAD_KEY = 0x02,      /* protects a transported link key */
    SECURITY_DERIVE_VERIFY_HASH = 0x03    /* goes in a Verify Key command */
} security_derivation;

void security_derive(const uint8_t link_key[SECURITY_KEY_LENGTH], security_derivation what,
                     uint8_t derived[SECURITY_KEY_LENGTH]);

/* Of a code without its CRC, which is appended low byte first. */
uint16_t security_install_code_crc(const uint8_t *code, size_t length);
/* `code` is 6, 8, 12 or 16 bytes and then their CRC. False for another length or a wrong CRC. */
bool security_install_code_key(const uint8_t *code, size_t length, uint8_t link_key[SECURITY_KEY_LENGTH]);

#endif
