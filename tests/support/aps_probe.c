#include "tests/support/aps_probe.h"

#include "stack/nwk/nwk.h"

static void received(void *context, const aps_indication *indication)
{
    aps_probe *probe = context;
    probe->received++;
    probe->intact += memcmp(indication->payload, probe->pattern, indication->length) == 0;
    probe->last = *indication;
    probe->last.payload = NULL;
}

static void confirmed(void *context, aps_status status)
{
    aps_probe *probe = context;
    probe->confirms++;
    probe->failures += status != APS_SUCCESS;
    probe->status = status;
    probe->confirmed_at = world_now(probe->run->world);
}

void probe_attach(aps_probe *probe, simulation *run, const char *node)
{
    static const uint16_t clusters[] = {PROBE_CLUSTER};
    *probe = (aps_probe){.run = run,
                         .stack = simulation_stack(run, node),
                         .descriptor = {PROBE_ENDPOINT, PROBE_PROFILE, .input_count = 1, .output_count = 1,
                                        .input_clusters = clusters, .output_clusters = clusters}};
    for (size_t i = 0; i < sizeof probe->pattern; i++)
        probe->pattern[i] = (uint8_t)(i % 251);
    ck_assert(aps_add_endpoint(probe->stack, &probe->descriptor, received, probe));
}

aps_request probe_request(aps_probe *from, const aps_probe *to, size_t length)
{
    return (aps_request){
        .destination = {APS_TO_SHORT, nwk_address(to->stack), to->stack->ieee_address, PROBE_ENDPOINT},
        .source_endpoint = PROBE_ENDPOINT,
        .profile = PROBE_PROFILE,
        .cluster = PROBE_CLUSTER,
        .payload = from->pattern,
        .length = length,
        .confirm = confirmed,
        .context = from};
}

void probe_send_acknowledged(aps_probe *from, const aps_probe *to, size_t length)
{
    aps_request request = probe_request(from, to, length);
    request.acknowledged = request.may_fragment = true;
    aps_send(from->stack, &request);
}
