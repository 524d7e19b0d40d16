/* The named fields of a decoded frame, outside ZCL payloads. These rows drive the decoder's output, and say
 * which names a frame selector accepts. A table ends with a zeroed row. */
#ifndef TRACES_DECODER_FRAME_FIELDS_H
#define TRACES_DECODER_FRAME_FIELDS_H

#include "traces/decoder/frame_kind.h"

#include <jansson.h>

typedef enum {
    FIELD_NUMBER,
    FIELD_IDENTIFIER, /* a number that people read in hexadecimal */
    FIELD_BOOL,
    FIELD_CHOICE,
    FIELD_IEEE,
    FIELD_OCTETS,   /* an array */
    FIELD_BORROWED, /* a zcl_octets */
    FIELD_COMPOUND
} field_style;

/* For programs, identifiers and enumerations are numbers; for people they are hexadecimal or named. */
typedef enum {
    FOR_PROGRAMS,
    FOR_PEOPLE
} field_audience;

typedef struct {
    const char *name;
    field_style style;
    size_t offset, size;                         /* in decoded_frame */
    bool (*present)(const decoded_frame *frame); /* NULL: always */
    bool unless_zero;
    uint32_t commands;          /* in a table of command fields, a bit for each that has it */
    const char *const *choices; /* NULL-terminated */
    json_t *(*compound)(const decoded_frame *frame, field_audience audience);
} frame_field;

#define FRAME_FIELD(label, how, member)                                               \
    .name = (label), .style = FIELD_##how, .offset = offsetof(decoded_frame, member), \
    .size = sizeof(((decoded_frame *)0)->member)
#define FRAME_COMPOUND(label, function) .name = (label), .style = FIELD_COMPOUND, .compound = (function)

/* Defines a function for a row's `present`. */
#define FRAME_CONDITION(name, test)              \
    static bool name(const decoded_frame *frame) \
    {                                            \
        return (test);                           \
    }

typedef struct {
    const char *name;
    bool (*present)(const decoded_frame *frame);
    const frame_field *fields;
} frame_layer;

/* The headers, from the lowest layer up. */
extern const frame_layer frame_layers[];

/* The payload of a kind of frame is those rows that have one of the bits set in `commands`. NULL if none. */
const frame_field *frame_command_fields(frame_kind kind, uint32_t *commands);

/* NULL if the frame lacks the field. */
json_t *frame_field_json(const decoded_frame *frame, const frame_field *field, field_audience audience);

json_t *identifier_json(uint64_t value, size_t width, field_audience audience);
json_t *identifiers_json(const uint16_t *values, size_t count, field_audience audience);
json_t *ieee_json(uint64_t address);
json_t *octets_json(const uint8_t *bytes, size_t length);

#endif
