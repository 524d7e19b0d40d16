#include "ta_clusters/voice/sides.h"

#define CODEC_TYPES {VOICE_G711, "G711"}, {VOICE_G726, "G726"}, {VOICE_CELP, "CELP"}, {VOICE_AMR, "AMR"},
static const zcl_name codec_types[] = {CODEC_TYPES{0}};
static const zcl_name substitute_types[] = {{VOICE_NO_CODEC, "None"}, CODEC_TYPES{0}};
static const zcl_name samplings[] = {
    {VOICE_SF_8K, "SF_8K"}, {VOICE_SF_7K, "SF_7K"}, {VOICE_SF_3_5K, "SF_3_5K"}, {0}};
static const zcl_name rates[] = {{VOICE_CR_64K, "CR_64K"},
                                 {VOICE_CR_40K, "CR_40K"},
                                 {VOICE_CR_32K, "CR_32K"},
                                 {VOICE_CR_24K, "CR_24K"},
                                 {VOICE_CR_16K, "CR_16K"},
                                 {VOICE_CR_8K, "CR_8K"},
                                 {VOICE_CR_6_3K, "CR_6_3K"},
                                 {VOICE_CR_5_3K, "CR_5_3K"},
                                 {VOICE_CR_AMR_NB, "CR_AMR_NB"},
                                 {VOICE_CR_AMR_WB, "CR_AMR_WB"},
                                 {0}};
static const zcl_name compandings[] = {{VOICE_A_LAW, "ALaw"}, {VOICE_MU_LAW, "uLaw"}, {0}};
static const zcl_name options[] = {
    {VOICE_OPTION_OCCUPANCY, "Occupancy"}, {VOICE_OPTION_PLC, "PLC"}, {VOICE_OPTION_VAD, "VAD"}, {0}};

#define CHOICE(choices, value) \
    ZCL_ENUM8, ZCL_ACCESS_READ_WRITE, .names = (choices), .only_named = true, .initial.number = (value)

static const zcl_attribute attributes[] = {
    {"CodecType", VOICE_CODEC_TYPE, CHOICE(codec_types, VOICE_G711), .mandatory = true},
    {"SamplingFrequency", VOICE_SAMPLING_FREQUENCY, CHOICE(samplings, VOICE_SF_8K), .mandatory = true},
    {"Codecrate", VOICE_CODEC_RATE, CHOICE(rates, VOICE_CR_64K), .mandatory = true},
    {"EstablishmentTimeout", VOICE_ESTABLISHMENT_TIMEOUT, ZCL_UINT8, .mandatory = true, .min = 1,
     .max = UINT8_MAX, .initial.number = 50, .unit = "0.1 s"},
    {"CodecTypeSub1", VOICE_CODEC_TYPE_SUB1, CHOICE(substitute_types, VOICE_G726)},
    {"CodecTypeSub2", VOICE_CODEC_TYPE_SUB2, CHOICE(substitute_types, VOICE_CELP)},
    {"CodecTypeSub3", VOICE_CODEC_TYPE_SUB3, CHOICE(substitute_types, VOICE_AMR)},
    {"CompressionType", VOICE_COMPRESSION_TYPE, ZCL_ENUM8, .names = compandings, .only_named = true,
     .initial.number = VOICE_A_LAW},
    {"CompressionRate", VOICE_COMPRESSION_RATE, .type = ZCL_ENUM8},
    {"OptionFlags", VOICE_OPTION_FLAGS, ZCL_MAP8, ZCL_ACCESS_READ_WRITE, .names = options,
     .initial.number = VOICE_OPTION_PLC},
    {"Threshold", VOICE_THRESHOLD, ZCL_UINT8, ZCL_ACCESS_READ_WRITE, .min = 0, .max = UINT8_MAX,
     .initial.number = 100},
    {0},
};

static const zcl_name flags[] = {{VOICE_HAS_SUBSTITUTE, "CodecTypeSub1"},
                                 {VOICE_HAS_SUBSTITUTE << 1, "CodecTypeSub2"},
                                 {VOICE_HAS_SUBSTITUTE << 2, "CodecTypeSub3"},
                                 {VOICE_HAS_COMPRESSION, "Compression"},
                                 {0}};
static const zcl_name services[] = {
    {VOICE_HUMAN_TO_HUMAN, "HumanToHuman"}, {VOICE_HUMAN_TO_DEVICE, "HumanToDevice"}, {0}};

/* An unknown codec is not invalid: it earns a NAK (TA A.7.3.4.2). */
#define REQUESTED(label, member) ZCL_FIELD(label, ZCL_ENUM8, voice_establishment, member)
#define SUBSTITUTE(label, i)                                \
    REQUESTED(label, substitutes[i]), .names = codec_types, \
                                      .when = ZCL_IF_SET("Flag", VOICE_HAS_SUBSTITUTE << (i))
static const zcl_field request_fields[] = {
    {ZCL_FIELD("Flag", ZCL_MAP8, voice_establishment, flags), .names = flags},
    {REQUESTED("CodecType", type), .names = codec_types},
    {REQUESTED("SamplingFrequency", sampling), .names = samplings},
    {REQUESTED("CodecRate", rate), .names = rates},
    {REQUESTED("ServiceType", service), .names = services, .only_named = true},
    {SUBSTITUTE("CodecTypeS1", 0)},
    {SUBSTITUTE("CodecTypeS2", 1)},
    {SUBSTITUTE("CodecTypeS3", 2)},
    {REQUESTED("CompressionType", companding), .names = compandings, .only_named = true,
     .when = ZCL_IF_SET("Flag", VOICE_HAS_COMPRESSION)},
    {REQUESTED("CompressionRate", compression_rate), .when = ZCL_IF_SET("Flag", VOICE_HAS_COMPRESSION)},
    {0},
};

static const zcl_field transmission_fields[] = {
    {ZCL_BYTES("VoiceData", voice_transmission, data), .min = 1, .max = UINT16_MAX,
     .invalid = ZCL_MALFORMED_COMMAND},
    {0},
};

static const zcl_name verdicts[] = {{VOICE_NAK, "NAK"}, {VOICE_ACK, "ACK"}, {0}};
#define VERDICT ZCL_FIELD("AckNak", ZCL_ENUM8, voice_answer, verdict), .names = verdicts, .only_named = true

static const zcl_field control_response_fields[] = {{VERDICT}, {0}};

static const zcl_field establishment_response_fields[] = {
    {VERDICT},
    {ZCL_FIELD("CodecType", ZCL_ENUM8, voice_answer, type), .names = codec_types, .optional = true},
    {0},
};

static const zcl_name errors[] = {
    {VOICE_DECODE_FAILURE, "DecodeFailure"}, {VOICE_WRONG_ORDER, "WrongOrder"}, {0}};

static const zcl_field complaint_fields[] = {
    {ZCL_FIELD("SequenceNumber", ZCL_UINT8, voice_complaint, sequence)},
    {ZCL_FIELD("ErrorFlag", ZCL_ENUM8, voice_complaint, error), .names = errors, .only_named = true},
    {0},
};

static const zcl_name control_types[] = {
    {VOICE_PLAY, "Play"}, {VOICE_STOP, "Stop"}, {VOICE_DISCONNECT, "Disconnect"}, {0}};

static const zcl_field control_fields[] = {
    {ZCL_FIELD("ControlType", ZCL_ENUM8, voice_order, type), .names = control_types, .only_named = true},
    {0},
};

static const zcl_command commands[] = {
    {"EstablishmentRequest", VOICE_ESTABLISHMENT_REQUEST, ZCL_SERVER, .mandatory = true,
     .response = "EstablishmentResponse", ZCL_PAYLOAD(voice_establishment, request_fields),
     .handle = voice_handle_establishment},
    {"VoiceTransmission", VOICE_TRANSMISSION, ZCL_SERVER, .mandatory = true,
     .response = "VoiceTransmissionResponse", ZCL_PAYLOAD(voice_transmission, transmission_fields),
     .handle = voice_handle_transmission},
    {"VoiceTransmissionCompletion", VOICE_TRANSMISSION_COMPLETION, .to = ZCL_SERVER,
     .handle = voice_handle_completion},
    {"ControlResponse", VOICE_CONTROL_RESPONSE, ZCL_SERVER,
     ZCL_PAYLOAD(voice_answer, control_response_fields)},
    {"EstablishmentResponse", VOICE_ESTABLISHMENT_RESPONSE, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(voice_answer, establishment_response_fields)},
    {"VoiceTransmissionResponse", VOICE_TRANSMISSION_RESPONSE, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(voice_complaint, complaint_fields)},
    {"Control", VOICE_CONTROL, ZCL_CLIENT, .response = "ControlResponse",
     ZCL_PAYLOAD(voice_order, control_fields), .handle = voice_handle_control},
    {0},
};

const zcl_cluster_definition voice_cluster = {
    .name = "voice",
    .help = "Voice over ZigBee: the client negotiates a codec and sends speech, which the server plays.",
    .id = VOICE_CLUSTER,
    .partitioned = true,
    .attributes = attributes,
    .commands = commands,
    .server = {.state_size = sizeof(voice_side), .destroy = voice_server_destroy},
    .client = {.state_size = sizeof(voice_side),
               .create = voice_client_create,
               .destroy = voice_client_destroy},
};
