/* Makes small captures from bytes, and finds the real ones that are kept outside the project. */
#ifndef TESTS_SUPPORT_CAPTURES_H
#define TESTS_SUPPORT_CAPTURES_H

#include "tests/support/program.h"

enum {
    LINK_ETHERNET = 1,
    LINK_WITH_FCS = 195,
    LINK_WITHOUT_FCS = 230,
    LINK_TAP = 283
};

/* MAC and NWK headers of unsecured data from 0x1234 to 0x0000 on PAN 0x1a62, given two sequence numbers. */
#define DATA_HEADERS(mac, nwk) "6188" mac "621a 0000 3412  0800 0000 3412 1e" nwk

/* The bytes of a pcap file without records. */
GByteArray *pcap_file_new(unsigned link_type);
/* Records are a millisecond apart. `missing` bytes were not captured. */
void pcap_file_add(GByteArray *file, const uint8_t *bytes, size_t length, size_t missing);
/* A record for each of the NULL-terminated hexadecimal strings. */
GByteArray *pcap_file_of(unsigned link_type, const char *const *records);
#define pcap_file_with(link_type, ...) pcap_file_of(link_type, (const char *const[]){__VA_ARGS__, NULL})
/* Gives the path. */
const char *pcap_file_save(const GByteArray *file, scratch *folder, const char *name);

/* The path of a real capture; NULL, after printing SKIPPED, if it is not there. */
char *real_capture(const char *name);

#endif
