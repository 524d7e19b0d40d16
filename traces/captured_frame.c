#include "traces/captured_frame.h"

#include "stack/mac/frame.h"

#include <glib.h>
#include <math.h>
#include <pcap/dlt.h>

enum {
    LONGEST_PSDU = 2047, /* of any 802.15.4 PHY */
    ETHERTYPE_IPV4 = 0x0800,
    ETHERTYPE_VLAN = 0x8100,
    ETHERTYPE_802_15_4 = 0x809a,
    ETHERTYPE_IPV6 = 0x86dd,
    SHORTEST_ETHERNET_PAYLOAD = 46,
    IP_PROTOCOL_UDP = 17,
    IPV4_FRAGMENT_BITS = 0x3fff,
    ZEP_PREAMBLE = 'E' << 8 | 'X',
    ZEP_TYPE_DATA = 1,
    ZEP_LENGTH_MASK = 0x7f,
    CC24XX_CRC_OK = 0x80
};

enum {
    TAP_FCS_TYPE = 0,
    TAP_SIGNAL = 1,
    TAP_CHANNEL = 3,
    TAP_LQI = 10
};

/* What follows the MAC payload. The first three are numbered as in the TAP header. */
typedef enum {
    TRAILER_NONE,
    TRAILER_CRC16,
    TRAILER_CRC32,
    TRAILER_CC24XX /* the radio has put the signal strength and its own verdict in place of the FCS */
} trailer;

typedef struct {
    byte_reader rest;
    size_t missing; /* bytes at the end that were not recorded */
    captured_frame *frame;
} record_cursor;

static uint16_t read_big_u16(byte_reader *reader)
{
    uint16_t swapped = read_u16(reader);
    return (uint16_t)(swapped << 8 | swapped >> 8);
}

static bool crc32_valid(const uint8_t *bytes, size_t length)
{
    const uint32_t polynomial = 0xedb88320;
    const uint32_t residue = 0xdebb20e3;
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < length; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? polynomial : 0);
    }
    return crc == residue;
}

static bool trailer_valid(trailer kind, const uint8_t *psdu, size_t length)
{
    if (kind == TRAILER_CC24XX)
        return psdu[length - 1] & CC24XX_CRC_OK;
    return kind == TRAILER_CRC32 ? crc32_valid(psdu, length) : mac_fcs_valid(psdu, length);
}

static bool unwrap_psdu(record_cursor *record, trailer kind)
{
    captured_frame *frame = record->frame;
    size_t kept = record->rest.left;
    size_t whole = kept + record->missing;
    if (record->rest.failed || whole > LONGEST_PSDU)
        return false;
    size_t trailer_length = kind == TRAILER_NONE ? 0 : kind == TRAILER_CRC32 ? 4 : MAC_FCS_LENGTH;
    size_t body = whole - MIN(whole, trailer_length);
    frame->bytes = record->rest.at;
    frame->length = MIN(kept, body);
    frame->cut_short = kept < body;
    frame->psdu_length = kind == TRAILER_NONE ? whole + MAC_FCS_LENGTH : whole;
    if (kind != TRAILER_NONE && record->missing == 0)
        frame->fcs = body > 0 && trailer_valid(kind, frame->bytes, whole) ? FCS_GOOD : FCS_BAD;
    if (kind == TRAILER_CC24XX && record->missing == 0 && body > 0) {
        frame->has_rssi = frame->rssi_is_raw = true;
        frame->rssi = (int8_t)frame->bytes[body];
    }
    return true;
}

static void read_tap_item(uint16_t type, byte_reader value, captured_frame *frame, uint8_t *fcs_type)
{
    if (type == TAP_FCS_TYPE) {
        *fcs_type = read_u8(&value);
    } else if (type == TAP_SIGNAL) {
        uint32_t bits = read_u32(&value);
        memcpy(&frame->rssi, &bits, sizeof bits);
        frame->has_rssi = !value.failed && isfinite(frame->rssi);
    } else if (type == TAP_CHANNEL) {
        frame->channel = read_u16(&value);
        frame->has_channel = !value.failed;
    } else if (type == TAP_LQI) {
        frame->lqi = read_u8(&value);
        frame->has_lqi = !value.failed;
    }
}

static bool unwrap_tap(record_cursor *record)
{
    uint8_t version = read_u8(&record->rest);
    read_u8(&record->rest);
    size_t header_length = read_u16(&record->rest);
    if (version != 0 || header_length < 4)
        return false;
    const uint8_t *header = read_bytes(&record->rest, header_length - 4);
    if (!header)
        return false;
    byte_reader items = reader_over(header, header_length - 4);
    uint8_t fcs_type = TRAILER_NONE;
    while (items.left > 0) {
        uint16_t type = read_u16(&items);
        size_t length = read_u16(&items);
        const uint8_t *value = read_bytes(&items, length);
        if (items.failed)
            return false;
        read_bytes(&items, MIN(-length & 3, items.left));
        read_tap_item(type, reader_over(value, length), record->frame, &fcs_type);
    }
    return fcs_type <= TRAILER_CRC32 && unwrap_psdu(record, (trailer)fcs_type);
}

/* The ZigBee Encapsulation Protocol is recognised by its preamble, on whatever port. */
static bool unwrap_zep(record_cursor *record)
{
    byte_reader *rest = &record->rest;
    captured_frame *frame = record->frame;
    if (read_big_u16(rest) != ZEP_PREAMBLE)
        return false;
    uint8_t version = read_u8(rest);
    if (version != 1 && (version != 2 || read_u8(rest) != ZEP_TYPE_DATA))
        return false;
    frame->has_channel = true;
    frame->channel = read_u8(rest);
    read_u16(rest); /* the sniffer's identifier */
    bool with_fcs = read_u8(rest) != 0;
    frame->has_lqi = true;
    frame->lqi = read_u8(rest);
    read_bytes(rest, version == 1 ? 7 : 22); /* reserved, after version 2's time and sequence number */
    size_t length = read_u8(rest) & ZEP_LENGTH_MASK;
    rest->left = MIN(rest->left, length);
    record->missing = length - rest->left;
    return unwrap_psdu(record, with_fcs ? TRAILER_CRC16 : TRAILER_CC24XX);
}

static bool unwrap_ip(record_cursor *record)
{
    byte_reader *rest = &record->rest;
    uint8_t first = read_u8(rest);
    size_t header_length = (size_t)(first & 0x0f) * 4;
    read_bytes(rest, 5);
    if (first >> 4 == 4 && header_length >= 20) {
        if (read_big_u16(rest) & IPV4_FRAGMENT_BITS)
            return false;
        read_u8(rest); /* time to live */
        if (read_u8(rest) != IP_PROTOCOL_UDP)
            return false;
        read_bytes(rest, header_length - 10);
    } else if (first >> 4 == 6 && read_u8(rest) == IP_PROTOCOL_UDP) {
        read_bytes(rest, 33);
    } else {
        return false;
    }
    read_bytes(rest, 8); /* the UDP header */
    return unwrap_zep(record);
}

/* Ethernet pads a short payload with zeros, under which the FCS still checks. A single zero is more likely
 * the FCS's own. */
static void trim_padding(byte_reader *payload)
{
    if (payload->left != SHORTEST_ETHERNET_PAYLOAD || !mac_fcs_valid(payload->at, payload->left))
        return;
    size_t length = payload->left;
    while (length > MAC_ACK_LENGTH && payload->at[length - 1] == 0)
        length--;
    if (payload->left - length > 1)
        payload->left = length;
}

/* After a header with `before` and `after` bytes on either side of its EtherType. */
static bool unwrap_ethertype(record_cursor *record, size_t before, size_t after)
{
    read_bytes(&record->rest, before);
    uint16_t type = read_big_u16(&record->rest);
    read_bytes(&record->rest, after);
    while (type == ETHERTYPE_VLAN) {
        read_u16(&record->rest);
        type = read_big_u16(&record->rest);
    }
    if (type != ETHERTYPE_802_15_4)
        return (type == ETHERTYPE_IPV4 || type == ETHERTYPE_IPV6) && unwrap_ip(record);
    trim_padding(&record->rest);
    return unwrap_psdu(record, TRAILER_CRC16);
}

static bool unwrap_ppi(record_cursor *record)
{
    read_u16(&record->rest);
    size_t header_length = read_u16(&record->rest);
    uint32_t inner = read_u32(&record->rest);
    if (header_length < 8 || (inner != DLT_IEEE802_15_4_WITHFCS && inner != DLT_IEEE802_15_4_NOFCS))
        return false;
    read_bytes(&record->rest, header_length - 8);
    return unwrap_psdu(record, inner == DLT_IEEE802_15_4_NOFCS ? TRAILER_NONE : TRAILER_CRC16);
}

static bool unwrap_with_fcs(record_cursor *record)
{
    return unwrap_psdu(record, TRAILER_CRC16);
}

static bool unwrap_without_fcs(record_cursor *record)
{
    return unwrap_psdu(record, TRAILER_NONE);
}

static bool unwrap_after_phy_header(record_cursor *record)
{
    read_bytes(&record->rest, 6);
    return unwrap_psdu(record, TRAILER_CRC16);
}

static bool unwrap_ethernet(record_cursor *record)
{
    return unwrap_ethertype(record, 12, 0);
}

static bool unwrap_linux_cooked(record_cursor *record)
{
    return unwrap_ethertype(record, 14, 0);
}

static bool unwrap_linux_cooked_v2(record_cursor *record)
{
    return unwrap_ethertype(record, 0, 18);
}

static bool unwrap_loopback(record_cursor *record)
{
    read_u32(&record->rest); /* the address family, which the IP header repeats */
    return unwrap_ip(record);
}

typedef bool unwrapper(record_cursor *record);

static unwrapper *unwrapper_for(int link_type)
{
    static const struct {
        int link_type;
        unwrapper *unwrap;
    } table[] = {{DLT_IEEE802_15_4_WITHFCS, unwrap_with_fcs},
                 {DLT_IEEE802_15_4_NOFCS, unwrap_without_fcs},
                 {DLT_IEEE802_15_4_TAP, unwrap_tap},
                 {DLT_IEEE802_15_4_NONASK_PHY, unwrap_after_phy_header},
                 {DLT_PPI, unwrap_ppi},
                 {DLT_EN10MB, unwrap_ethernet},
                 {DLT_LINUX_SLL, unwrap_linux_cooked},
                 {DLT_LINUX_SLL2, unwrap_linux_cooked_v2},
                 {DLT_NULL, unwrap_loopback},
                 {DLT_RAW, unwrap_ip},
                 {DLT_IPV4, unwrap_ip},
                 {DLT_IPV6, unwrap_ip}};
    for (size_t i = 0; i < G_N_ELEMENTS(table); i++)
        if (table[i].link_type == link_type)
            return table[i].unwrap;
    return NULL;
}

bool captured_link_type_supported(int link_type)
{
    return unwrapper_for(link_type) != NULL;
}

bool captured_frame_unwrap(int link_type, const uint8_t *record, size_t length, size_t original_length,
                           captured_frame *frame)
{
    *frame = (captured_frame){0};
    record_cursor cursor = {.rest = reader_over(record, length),
                            .missing = original_length - MIN(length, original_length),
                            .frame = frame};
    unwrapper *unwrap = unwrapper_for(link_type);
    return unwrap && unwrap(&cursor);
}

captured_frame captured_frame_from_air(const air_frame *frame)
{
    return (captured_frame){.number = frame->number,
                            .time = frame->start,
                            .bytes = frame->psdu,
                            .length = frame->length - MIN(frame->length, (size_t)MAC_FCS_LENGTH),
                            .psdu_length = frame->length,
                            .fcs = mac_fcs_valid(frame->psdu, frame->length) ? FCS_GOOD : FCS_BAD,
                            .has_channel = true,
                            .channel = frame->channel};
}
