#include "stack/nwk/join.h"

enum {
    /* A channel this much noisier than the quietest is not considered for a new network. */
    ENERGY_TOLERANCE_DB = 6
};

nwk_search *nwk_search_begin(nwk_layer *nwk)
{
    nwk_search_free(nwk);
    nwk->search = g_new0(nwk_search, 1);
    nwk->search->candidates = g_array_new(false, false, sizeof(parent_candidate));
    nwk->search->networks = g_array_new(false, false, sizeof(nwk_network));
    return nwk->search;
}

void nwk_search_free(nwk_layer *nwk)
{
    if (!nwk->search)
        return;
    stack_timer_stop(nwk->stack, &nwk->search->timer);
    g_array_unref(nwk->search->candidates);
    g_array_unref(nwk->search->networks);
    g_clear_pointer(&nwk->search, g_free);
}

static parent_candidate *candidate_at(const nwk_search *search, size_t index)
{
    return &g_array_index(search->candidates, parent_candidate, index);
}

bool nwk_candidate_has_room(const nwk_layer *nwk, const parent_candidate *candidate)
{
    return nwk->is_router ? candidate->beacon.router_capacity : candidate->beacon.end_device_capacity;
}

void mac_beacon_indication(zigbee_stack *stack, const mac_pan_descriptor *beacon)
{
    nwk_search *search = stack->nwk->search;
    parent_candidate heard = {.pan_id = beacon->pan_id,
                              .address = beacon->source,
                              .channel = beacon->channel,
                              .lqi = beacon->lqi,
                              .permit_joining = beacon->association_permit};
    byte_reader reader = reader_over(beacon->payload, beacon->length);
    if (!search || !nwk_beacon_read(&reader, &heard.beacon) ||
        heard.beacon.protocol_version != NWK_PROTOCOL_VERSION)
        return;
    for (size_t i = 0; i < search->candidates->len; i++) {
        parent_candidate *known = candidate_at(search, i);
        if (known->address == heard.address && known->pan_id == heard.pan_id &&
            known->channel == heard.channel &&
            known->beacon.extended_pan_id == heard.beacon.extended_pan_id) {
            heard.lqi = (uint8_t)((known->lqi + heard.lqi) / 2);
            *known = heard;
            return;
        }
    }
    g_array_append_val(search->candidates, heard);
}

static nwk_network *network_of(GArray *networks, const parent_candidate *candidate)
{
    for (size_t i = 0; i < networks->len; i++) {
        nwk_network *network = &g_array_index(networks, nwk_network, i);
        if (network->extended_pan_id == candidate->beacon.extended_pan_id)
            return network;
    }
    nwk_network network = {.extended_pan_id = candidate->beacon.extended_pan_id,
                           .pan_id = candidate->pan_id,
                           .channel = candidate->channel,
                           .stack_profile = candidate->beacon.stack_profile};
    g_array_append_val(networks, network);
    return &g_array_index(networks, nwk_network, networks->len - 1);
}

static int strongest_first(const void *a, const void *b)
{
    return ((const nwk_network *)b)->lqi - ((const nwk_network *)a)->lqi;
}

static void discovered(void *context, mac_status status)
{
    nwk_layer *nwk = context;
    nwk_search *search = nwk->search;
    (void)status;
    for (size_t i = 0; i < search->candidates->len; i++) {
        const parent_candidate *candidate = candidate_at(search, i);
        nwk_network *network = network_of(search->networks, candidate);
        network->lqi = MAX(network->lqi, candidate->lqi);
        network->permit_joining |= candidate->permit_joining;
        network->has_capacity |= nwk_candidate_has_room(nwk, candidate);
    }
    g_array_sort(search->networks, strongest_first);
    nwk_end_procedure(nwk, search->networks->len > 0 ? NWK_SUCCESS : NWK_NO_NETWORKS);
}

void nwk_discover(zigbee_stack *stack, uint32_t channels, uint8_t scan_duration, nwk_confirm confirm,
                  void *context)
{
    if (!nwk_begin_procedure(stack->nwk, PROCEDURE_DISCOVERING, true, confirm, context))
        return;
    nwk_search_begin(stack->nwk);
    mac_scan_active(stack, channels, scan_duration, discovered, stack->nwk);
}

const nwk_network *nwk_discovered_networks(const zigbee_stack *stack, size_t *count)
{
    const nwk_search *search = stack->nwk->search;
    *count = search ? search->networks->len : 0;
    return *count > 0 ? &g_array_index(search->networks, nwk_network, 0) : NULL;
}

static bool has_channel(uint32_t channels, unsigned channel)
{
    return channels >> channel & 1;
}

static bool is_pan_in_use(const nwk_search *search, uint8_t channel, uint16_t pan_id)
{
    for (size_t i = 0; i < search->candidates->len; i++)
        if (candidate_at(search, i)->channel == channel && candidate_at(search, i)->pan_id == pan_id)
            return true;
    return false;
}

/* The one with the fewest routers on it, or zero if the PAN identifier is taken on all. */
static uint8_t emptiest_channel(const nwk_search *search)
{
    uint8_t best = 0;
    size_t fewest = SIZE_MAX;
    for (unsigned channel = MAC_FIRST_CHANNEL; channel < MAC_FIRST_CHANNEL + MAC_CHANNELS; channel++) {
        size_t routers = 0;
        for (size_t i = 0; i < search->candidates->len; i++)
            routers += candidate_at(search, i)->channel == channel;
        if (has_channel(search->formation.channels, channel) && routers < fewest &&
            !is_pan_in_use(search, (uint8_t)channel, search->formation.pan_id)) {
            best = (uint8_t)channel;
            fewest = routers;
        }
    }
    return best;
}

static void start_network(void *context, mac_status status)
{
    nwk_layer *nwk = context;
    const nwk_formation *formation = &nwk->search->formation;
    (void)status;
    uint8_t channel = emptiest_channel(nwk->search);
    if (channel == 0) {
        nwk_end_procedure(nwk, NWK_STARTUP_FAILURE);
        return;
    }
    uint16_t pan_id = formation->pan_id;
    while (pan_id == MAC_BROADCAST || is_pan_in_use(nwk->search, channel, pan_id))
        pan_id = (uint16_t)(1 + stack_random_below(nwk->stack, STACK_RANDOM_NWK, MAC_BROADCAST - 1));
    nwk->self = (nwk_identity){.extended_pan_id = formation->extended_pan_id != 0 ? formation->extended_pan_id
                                                                                  : nwk->stack->ieee_address,
                               .pan_id = pan_id,
                               .address = NWK_COORDINATOR_ADDRESS,
                               .parent = NWK_NO_ADDRESS,
                               .channel = channel};
    nwk_search_free(nwk);
    nwk_configure_mac(nwk);
    nwk_complete_join(nwk);
    nwk_start_router(nwk->stack);
    nwk_end_procedure(nwk, NWK_SUCCESS);
}

static void scan_quiet_channels(void *context, mac_status status)
{
    nwk_layer *nwk = context;
    nwk_search *search = nwk->search;
    (void)status;
    int8_t quietest = INT8_MAX;
    for (unsigned i = 0; i < MAC_CHANNELS; i++)
        if (has_channel(search->formation.channels, MAC_FIRST_CHANNEL + i) &&
            search->energy_dbm[i] < quietest)
            quietest = search->energy_dbm[i];
    for (unsigned i = 0; i < MAC_CHANNELS; i++)
        if (search->energy_dbm[i] > quietest + ENERGY_TOLERANCE_DB)
            search->formation.channels &= ~(UINT32_C(1) << (MAC_FIRST_CHANNEL + i));
    mac_scan_active(nwk->stack, search->formation.channels, search->formation.scan_duration, start_network,
                    nwk);
}

void nwk_form(zigbee_stack *stack, const nwk_formation *formation, nwk_confirm confirm, void *context)
{
    nwk_layer *nwk = stack->nwk;
    uint32_t channels = formation->channels & MAC_ALL_CHANNELS;
    bool allowed =
        stack->config->role == ROLE_COORDINATOR && nwk->membership == MEMBERSHIP_NONE && channels != 0;
    if (!nwk_begin_procedure(nwk, PROCEDURE_FORMING, allowed, confirm, context))
        return;
    nwk_search *search = nwk_search_begin(nwk);
    search->formation = *formation;
    search->formation.channels = channels;
    if ((channels & (channels - 1)) == 0)
        mac_scan_active(stack, channels, formation->scan_duration, start_network, nwk);
    else
        mac_scan_energy(stack, channels, formation->scan_duration, search->energy_dbm, scan_quiet_channels,
                        nwk);
}
