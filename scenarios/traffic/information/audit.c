/* What an information flow makes of the statuses and contents that arrive. */
#include "scenarios/traffic/information/state.h"
#include "stack/zcl/octets.h"

/* A timeout leaves the cause to the stack. */
void info_note_status(info_state *state, stack_tag tag, const world_node *node, unsigned status)
{
    const char *cause = status == ZCL_NOT_FOUND                ? LOSS_NOT_FOUND
                        : status == INFORMATION_REQUEST_DENIED ? LOSS_DENIED
                        : status == ZCL_INSUFFICIENT_SPACE     ? LOSS_NO_SPACE
                                                               : LOSS_REFUSED;
    if (status != ZCL_SUCCESS && status != ZCL_TIMEOUT)
        flow_note_loss(state->running, tag, node->index, cause);
}

void info_count_content(info_state *state, const information_content *content)
{
    state->contents++;
    state->bytes +=
        content->title.length + content->octets.length + content->text.length + content->rss.length;
}

static bool has_link(const information_content *content, uint16_t id)
{
    for (size_t i = 0; i < content->children.count; i++)
        if (((const uint16_t *)content->children.items)[i] == id)
            return true;
    return false;
}

/* Preferences and deletions take links away, but nothing adds one. */
bool info_is_copy(const information_content *got, const information_content *source, uint8_t types)
{
    if (!source || got->id != source->id || got->types != (source->types & types))
        return false;
    const zcl_octets ours[] = {got->title, got->octets, got->text, got->rss};
    const zcl_octets theirs[] = {source->title, source->octets, source->text, source->rss};
    for (size_t part = 0; part < G_N_ELEMENTS(ours); part++)
        if (got->types >> part & 1 && !zcl_octets_equal(ours[part], theirs[part]))
            return false;
    for (size_t i = 0; i < got->children.count; i++)
        if (!has_link(source, ((const uint16_t *)got->children.items)[i]))
            return false;
    return true;
}

static const information_content *held_by(const world_node *node, uint16_t id)
{
    const zcl_cluster *server =
        node->endpoint ? zcl_find_cluster(node->endpoint, INFORMATION_CLUSTER, ZCL_SERVER) : NULL;
    return server ? information_held(server, id) : NULL;
}

/* A content may be updated while it is on its way, so any version that a flow gives will do. One that came
 * from an event or a game is known only to the node that holds it. */
bool info_is_intact(const info_state *state, const world_node *server, const information_content *got,
                    uint8_t types)
{
    const scenario *plan = world_scenario(server->world);
    for (const scenario_flow *other = plan->flows; other < plan->flows + plan->flow_count; other++) {
        const info_settings *settings = other->settings;
        for (size_t i = 0; other->type == flow_entry(state->running)->type && i < settings->entries.count;
             i++)
            if (info_is_copy(got, &settings->contents[i], types))
                return true;
    }
    uint32_t access_point = state->settings->access_point;
    return info_is_copy(got, held_by(server, got->id), types) ||
           (access_point != NO_NODE &&
            info_is_copy(got, held_by(world_node_at(server->world, access_point), got->id), types));
}
