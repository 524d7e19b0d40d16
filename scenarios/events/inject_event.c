/* A rogue radio, for seeing what a network does with replayed, forged or arbitrary frames. */
#include "scenarios/world/event_type.h"
#include "scenarios/world/world.h"
#include "stack/mac/frame.h"
#include "stack/nwk/frame.h"

typedef struct {
    uint32_t from, replay;
    key_list raw;
    bool forge;
} inject_settings;

typedef struct {
    uint8_t psdu[MAC_MAX_PSDU];
    uint8_t length;
} recorded_frame;

static const scenario_key keys[] = {
    {"from", KEY_NODE, KEY_IN(inject_settings, from), .required = true,
     .help = "The node whose radio sends it. Its own stack is switched off."},
    {"raw", KEY_OCTETS, KEY_IN(inject_settings, raw), .min = 1, .max = MAC_MAX_PSDU - MAC_FCS_LENGTH,
     .if_absent = "give `replay`", .help = "A MAC frame without its FCS."},
    {"replay", KEY_NODE, KEY_IN(inject_settings, replay), .if_absent = "give `raw`",
     .help = "Sends this node's latest NWK data frame again, under a new MAC sequence number."},
    {"forge", KEY_BOOL, KEY_IN(inject_settings, forge), .fallback = "false",
     .help = "Also raises the replayed frame's counter, so that it looks fresh and its MIC is wrong."},
    {0},
};

static bool prepare(scenario *plan, scenario_event *entry, GError **error)
{
    (void)plan;
    const inject_settings *settings = entry->settings;
    if ((settings->raw.count > 0) == (settings->replay != NO_NODE))
        return document_fail(error, entry->written, "inject takes either raw or replay");
    return !settings->forge || settings->replay != NO_NODE ||
           document_fail(error, document_place(entry->written, "forge"), "forge needs replay");
}

/* Leaves `rest` at what follows the NWK header. */
static bool read_data_frame(const uint8_t *psdu, size_t length, nwk_header *header, byte_reader *rest)
{
    mac_frame frame;
    if (!mac_frame_parse(psdu, length - MAC_FCS_LENGTH, &frame) || frame.type != MAC_FRAME_DATA)
        return false;
    *rest = reader_over(frame.payload, frame.payload_length);
    return nwk_header_read(rest, header) && header->type == NWK_FRAME_DATA;
}

static void record(void *context, const air_frame *frame)
{
    world_event *event = context;
    const inject_settings *settings = event->entry->settings;
    recorded_frame *latest = event->state;
    nwk_header header;
    byte_reader rest;
    if (frame->sender == settings->replay && read_data_frame(frame->psdu, frame->length, &header, &rest)) {
        memcpy(latest->psdu, frame->psdu, frame->length);
        latest->length = frame->length;
    }
}

static void create(world_event *event)
{
    json_object_set_new(event->outcome, "sent", json_false());
    world_add_frame_listener(event->world, record, event);
}

static bool raise_counter(recorded_frame *frame)
{
    enum {
        COUNTER_TOP_OCTET = 4 /* in the auxiliary header, after its control field */
    };
    nwk_header header;
    byte_reader rest;
    if (!read_data_frame(frame->psdu, frame->length, &header, &rest) || !header.secured ||
        rest.left <= COUNTER_TOP_OCTET)
        return false;
    frame->psdu[rest.at - frame->psdu + COUNTER_TOP_OCTET]++;
    return true;
}

static void fire(world_event *event)
{
    enum {
        SEQUENCE_OCTET = 2
    };
    const inject_settings *settings = event->entry->settings;
    recorded_frame frame = *(recorded_frame *)event->state;
    if (settings->raw.count > 0) {
        memcpy(frame.psdu, settings->raw.items, settings->raw.count);
        frame.length = (uint8_t)(settings->raw.count + MAC_FCS_LENGTH);
    } else if (frame.length == 0 || (settings->forge && !raise_counter(&frame))) {
        world_warn(event->world, "event %s had no %sframe to replay", event->entry->name,
                   settings->forge ? "secured " : "");
        return;
    } else {
        frame.psdu[SEQUENCE_OCTET] ^= 0x80;
    }
    size_t covered = frame.length - (size_t)MAC_FCS_LENGTH;
    byte_writer trailer = writer_over(frame.psdu + covered, MAC_FCS_LENGTH);
    write_u16(&trailer, mac_fcs(frame.psdu, covered));
    bool sent = world_inject(world_node_at(event->world, settings->from), frame.psdu, frame.length);
    json_object_set_new(event->outcome, "sent", json_boolean(sent));
}

const event_type inject_event = {
    .key = {"inject", KEY_SECTION, .size = sizeof(inject_settings), .keys = keys,
            .help = "Puts a frame on the air from outside any stack, without CSMA-CA."},
    .settings_size = sizeof(inject_settings),
    .state_size = sizeof(recorded_frame),
    .prepare = prepare,
    .create = create,
    .fire = fire,
};
