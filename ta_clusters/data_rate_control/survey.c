#include "ta_clusters/data_rate_control/survey.h"

#include "stack/config.h"
#include "stack/nwk/nwk.h"
#include "stack/zcl/codec.h"
#include "stack/zcl/global.h"

enum {
    ROUNDS = 2, /* the answers to one broadcast come together, and some collide */
    ROUND_MS = 500,
    REMEMBERED_S = 60, /* silence may only mean a full broadcast table, so it does not cancel an answer */
    AVERAGE_LATENCY_UNIT_MS = 50,
    MAX_LATENCY_UNIT_MS = 100,
    REQUIREMENTS = 3
};

typedef struct {
    zcl_address from;
    uint8_t stated[REQUIREMENTS]; /* by attribute; zero if it has none */
    stack_time heard_at;
} requirements;

static void record(rate_survey *survey, const zcl_message *response)
{
    requirements answer = {response->origin.from, {0}, stack_now(zcl_stack(survey->asker))};
    for (size_t i = 0; i < REQUIREMENTS; i++) {
        const zcl_value *value = zcl_value_in(response, (uint16_t)i);
        if (value && value->type == ZCL_UINT8)
            answer.stated[i] = (uint8_t)value->number;
    }
    for (guint i = 0; i < survey->answers->len; i++) {
        requirements *known = &g_array_index(survey->answers, requirements, i);
        if (zcl_same_endpoint(known->from, answer.from)) {
            *known = answer;
            return;
        }
    }
    g_array_append_val(survey->answers, answer);
}

static void ask(rate_survey *survey);

static void on_response(void *context, const zcl_message *response)
{
    rate_survey *survey = context;
    if (response)
        record(survey, response);
    else if (--survey->rounds_left > 0)
        ask(survey);
    else
        survey->finished(survey->asker);
}

/* The frame is written here because a destination asks too, and it need not have the client. */
static void ask(rate_survey *survey)
{
    zigbee_stack *stack = zcl_stack(survey->asker);
    uint8_t frame[3 + REQUIREMENTS * sizeof(uint16_t)];
    byte_writer writer = writer_over(frame, sizeof frame);
    zcl_write_header(&writer, &(zcl_header){.global = true,
                                            .to = ZCL_SERVER,
                                            .sequence = zcl_next_sequence(stack),
                                            .command = ZCL_READ_ATTRIBUTES});
    for (size_t i = 0; i < REQUIREMENTS; i++)
        write_u16(&writer, (uint16_t)i);
    nwk_poll_fast_for(stack, STACK_MS(ROUND_MS));
    /* An end device's broadcast spends its first hop on reaching the parent. */
    zcl_send_frame(zcl_endpoint_of(survey->asker), RATE_CONTROL_CLUSTER, (zcl_octets){frame, writer.length},
                   &(zcl_request){.to = ZCL_AWAKE_BROADCAST,
                                  .radius = stack->config->role >= ROLE_END_DEVICE ? 2 : 1,
                                  .on_response = on_response,
                                  .timeout = STACK_MS(ROUND_MS),
                                  .context = survey});
}

void rate_survey_start(rate_survey *survey, zcl_cluster *asker, void (*finished)(zcl_cluster *asker))
{
    if (rate_survey_is_running(survey))
        return;
    GArray *answers = survey->answers ? survey->answers : g_array_new(false, false, sizeof(requirements));
    for (guint i = answers->len; i-- > 0;)
        if (stack_now(zcl_stack(asker)) - g_array_index(answers, requirements, i).heard_at >
            STACK_SECONDS(REMEMBERED_S))
            g_array_remove_index(answers, i);
    *survey = (rate_survey){asker, finished, ROUNDS, answers};
    ask(survey);
}

bool rate_survey_is_running(const rate_survey *survey)
{
    return survey->rounds_left > 0;
}

static void tighten(stack_time *latency, uint8_t stated, int unit_ms)
{
    stack_time wanted = STACK_MS(stated * unit_ms);
    if (stated != 0 && stated != RATE_NO_LATENCY_REQUIREMENT && (*latency == 0 || wanted < *latency))
        *latency = wanted;
}

static void add(rate_needs *needs, const uint8_t stated[REQUIREMENTS])
{
    tighten(&needs->average_latency, stated[RATE_AVERAGE_LATENCY], AVERAGE_LATENCY_UNIT_MS);
    tighten(&needs->max_latency, stated[RATE_MAX_LATENCY], MAX_LATENCY_UNIT_MS);
    if (stated[RATE_BANDWIDTH] <= RATE_MOST_KBPS)
        needs->kbps += stated[RATE_BANDWIDTH];
}

rate_needs rate_survey_needs(const rate_survey *survey)
{
    rate_needs needs = {0};
    for (guint i = 0; i < survey->answers->len; i++)
        add(&needs, g_array_index(survey->answers, requirements, i).stated);
    const zcl_cluster *own =
        zcl_find_cluster(zcl_endpoint_of(survey->asker), RATE_CONTROL_CLUSTER, ZCL_SERVER);
    uint8_t stated[REQUIREMENTS] = {0};
    for (uint16_t i = 0; own && i < REQUIREMENTS; i++)
        stated[i] = (uint8_t)zcl_get_number(own, i);
    add(&needs, stated);
    return needs;
}

void rate_survey_clear(rate_survey *survey)
{
    g_clear_pointer(&survey->answers, g_array_unref);
}
