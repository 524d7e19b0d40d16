#include "stack/aps/aps.h"
#include "stack/config.h"
#include "stack/zcl/general/groups.h"
#include "stack/zcl/general/identify.h"

#include <glib.h>

enum {
    FIRST_GROUP = 0x0001,
    LAST_GROUP = 0xfff7,
    AT_LEAST_ONE_MORE = 0xfe,
    MEMBERSHIP_HEADING = 2
};

static zcl_status look_up(const zcl_endpoint *endpoint, uint16_t group)
{
    if (group < FIRST_GROUP || group > LAST_GROUP)
        return ZCL_INVALID_VALUE;
    return aps_in_group(zcl_endpoint_stack(endpoint), group, zcl_endpoint_number(endpoint)) ? ZCL_SUCCESS
                                                                                            : ZCL_NOT_FOUND;
}

static zcl_status add_group(zcl_endpoint *endpoint, uint16_t group)
{
    zcl_status status = look_up(endpoint, group);
    if (status != ZCL_NOT_FOUND)
        return status == ZCL_SUCCESS ? ZCL_DUPLICATE_EXISTS : status;
    return aps_add_group(zcl_endpoint_stack(endpoint), group, zcl_endpoint_number(endpoint)) == APS_SUCCESS
               ? ZCL_SUCCESS
               : ZCL_INSUFFICIENT_SPACE;
}

zcl_status groups_remove(zcl_endpoint *endpoint, uint16_t group)
{
    zcl_status status = look_up(endpoint, group);
    if (status == ZCL_SUCCESS)
        aps_remove_group(zcl_endpoint_stack(endpoint), group, zcl_endpoint_number(endpoint));
    return status;
}

/* Add, View and Remove Group. Only a unicast is answered. */
static zcl_status act_on_group(zcl_cluster *cluster, const zcl_message *message)
{
    zcl_endpoint *endpoint = zcl_endpoint_of(cluster);
    uint8_t command = message->command->id;
    uint16_t group = ((const groups_entry *)message->payload)->group;
    zcl_status status = command == GROUPS_ADD      ? add_group(endpoint, group)
                        : command == GROUPS_REMOVE ? groups_remove(endpoint, group)
                                                   : look_up(endpoint, group);
    if (!message->origin.unicast)
        return ZCL_SUCCESS;
    return zcl_reply(cluster, &message->origin, command,
                     &(groups_entry){.status = (uint8_t)status, .group = group}, NULL);
}

static bool is_asked_for(const zcl_list *asked, uint16_t group)
{
    for (size_t i = 0; i < asked->count; i++)
        if (((const uint16_t *)asked->items)[i] == group)
            return true;
    return asked->count == 0;
}

static zcl_status get_membership(zcl_cluster *cluster, const zcl_message *message)
{
    const groups_membership *request = message->payload;
    zigbee_stack *stack = zcl_stack(cluster);
    uint16_t found[UINT8_MAX];
    size_t used, count = 0, room = (zcl_max_payload(cluster, NULL) - MEMBERSHIP_HEADING) / sizeof *found;
    const aps_group *table = aps_groups(stack, &used);
    for (size_t i = 0; i < used && count < room; i++)
        if (table[i].endpoint == zcl_endpoint_number(zcl_endpoint_of(cluster)) &&
            is_asked_for(&request->groups, table[i].group))
            found[count++] = table[i].group;
    if (!message->origin.unicast && count == 0 && request->groups.count > 0)
        return ZCL_SUCCESS;
    size_t capacity = stack->config->aps.group_table_size - used;
    return zcl_reply(cluster, &message->origin, GROUPS_GET_MEMBERSHIP,
                     &(groups_membership){(uint8_t)MIN(capacity, AT_LEAST_ONE_MORE), {found, count}}, NULL);
}

static zcl_status remove_all(zcl_cluster *cluster, G_GNUC_UNUSED const zcl_message *message)
{
    aps_remove_all_groups(zcl_stack(cluster), zcl_endpoint_number(zcl_endpoint_of(cluster)));
    return ZCL_SUCCESS;
}

static zcl_status add_if_identifying(zcl_cluster *cluster, const zcl_message *message)
{
    zcl_endpoint *endpoint = zcl_endpoint_of(cluster);
    uint16_t group = ((const groups_entry *)message->payload)->group;
    if (look_up(endpoint, group) == ZCL_INVALID_VALUE)
        return ZCL_INVALID_VALUE;
    return identify_is_active(endpoint) ? add_group(endpoint, group) : ZCL_SUCCESS;
}

static const zcl_name no_names[] = {{0x00, "None"}, {0}};
static const zcl_attribute attributes[] = {
    {"NameSupport", GROUPS_NAME_SUPPORT, ZCL_MAP8, .mandatory = true, .only_named = true, .names = no_names},
    {0}};

#define STATUS ZCL_STATUS("Status", groups_entry, status)
#define GROUP ZCL_FIELD("GroupID", ZCL_UINT16, groups_entry, group)
#define NAME ZCL_FIELD("GroupName", ZCL_STRING, groups_entry, name)
#define GROUP_LIST ZCL_LIST("GroupList", ZCL_UINT16, uint16_t, groups_membership, groups), .count_prefix = 1

static const zcl_field group_only[] = {{GROUP}, {0}};
static const zcl_field named_group[] = {{GROUP}, {NAME}, {0}};
static const zcl_field result[] = {{STATUS}, {GROUP}, {0}};
static const zcl_field named_result[] = {{STATUS}, {GROUP}, {NAME}, {0}};
static const zcl_field group_list[] = {{GROUP_LIST}, {0}};
static const zcl_field membership[] = {
    {ZCL_FIELD("Capacity", ZCL_UINT8, groups_membership, capacity)}, {GROUP_LIST}, {0}};

static const zcl_command commands[] = {
    {"AddGroup", GROUPS_ADD, ZCL_SERVER, true, "AddGroupResponse", ZCL_PAYLOAD(groups_entry, named_group),
     .handle = act_on_group},
    {"ViewGroup", GROUPS_VIEW, ZCL_SERVER, true, "ViewGroupResponse", ZCL_PAYLOAD(groups_entry, group_only),
     .handle = act_on_group},
    {"GetGroupMembership", GROUPS_GET_MEMBERSHIP, ZCL_SERVER, true, "GetGroupMembershipResponse",
     ZCL_PAYLOAD(groups_membership, group_list), .handle = get_membership},
    {"RemoveGroup", GROUPS_REMOVE, ZCL_SERVER, true, "RemoveGroupResponse",
     ZCL_PAYLOAD(groups_entry, group_only), .handle = act_on_group},
    {"RemoveAllGroups", GROUPS_REMOVE_ALL, ZCL_SERVER, true, .handle = remove_all},
    {"AddGroupIfIdentifying", GROUPS_ADD_IF_IDENTIFYING, ZCL_SERVER, true,
     ZCL_PAYLOAD(groups_entry, named_group), .handle = add_if_identifying},
    {"AddGroupResponse", GROUPS_ADD, ZCL_CLIENT, true, ZCL_PAYLOAD(groups_entry, result)},
    {"ViewGroupResponse", GROUPS_VIEW, ZCL_CLIENT, true, ZCL_PAYLOAD(groups_entry, named_result)},
    {"GetGroupMembershipResponse", GROUPS_GET_MEMBERSHIP, ZCL_CLIENT, true,
     ZCL_PAYLOAD(groups_membership, membership)},
    {"RemoveGroupResponse", GROUPS_REMOVE, ZCL_CLIENT, true, ZCL_PAYLOAD(groups_entry, result)},
    {0}};

const zcl_cluster_definition groups_cluster = {
    .name = "groups",
    .help = "Adds an endpoint to groups and removes it. Group names are not kept.",
    .id = GROUPS_CLUSTER,
    .attributes = attributes,
    .commands = commands,
};
