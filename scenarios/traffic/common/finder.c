#include "scenarios/traffic/common/finder.h"

#include "scenarios/zcl/node_clusters.h"
#include "stack/nwk/nwk.h"

const char *const finder_modes[] = {
    [FIND_NEVER] = "none", [FIND_ON_NETWORK] = "match", [FIND_OR_ROAM] = "roam", NULL};

/* Coordinators of two networks have one address, but a user can tell them apart. */
static bool is_wanted(void *context, zcl_address candidate)
{
    const finder *finding = context;
    const world_node *wanted = finding->wanted;
    return wanted->stack && nwk_address(wanted->stack) == candidate.address &&
           nwk_extended_pan_id(wanted->stack) == nwk_extended_pan_id(finding->choice.stack);
}

static void on_choice(void *context, const zcl_address *peer)
{
    finder *finding = context;
    finder_service *service = finding->service;
    service->searches += finding->choice.searched;
    if (peer) {
        service->finds++;
        service->total_time += world_now(finding->wanted->world) - finding->begun_at;
    }
    finding->done(finding->context, peer);
}

void finder_start(finder *finding, const world_node *seeker, const world_node *wanted)
{
    const finder_service *service = finding->service;
    const scenario *plan = world_scenario(seeker->world);
    finding->wanted = wanted;
    finding->begun_at = world_now(seeker->world);
    peer_choice_start(&finding->choice, seeker->stack,
                      &(peer_wish){.cluster = service->cluster,
                                   .side = service->side,
                                   .by_device = service->by_device,
                                   .device = node_clusters_device(plan->nodes[wanted->index].clusters)->id,
                                   .leave_if_absent = service->mode == FIND_OR_ROAM,
                                   .slot = wanted->index,
                                   .suits = is_wanted,
                                   .done = on_choice,
                                   .context = finding});
}

void finder_stop(finder *finding)
{
    peer_choice_stop(&finding->choice);
}

void finder_report(const finder_service *service, json_t *result)
{
    json_object_set_new(result, "discovery_searches", json_integer((json_int_t)service->searches));
    json_object_set_new(result, "discovery_ms",
                        service->finds
                            ? json_real((double)service->total_time / SIM_MS(1) / (double)service->finds)
                            : json_null());
}
