#include "ta_clusters/information/selection.h"

#include "ta_clusters/billing/billing.h"

static bool admits(zcl_cluster *server, const information_entry *entry, const zcl_origin *reader)
{
    const information_policy *policy = information_policy_of(server);
    zcl_cluster *billing = zcl_find_cluster(zcl_endpoint_of(server), BILLING_CLUSTER, ZCL_SERVER);
    switch (entry->access) {
    case INFORMATION_FREE:
        return true;
    case INFORMATION_LINK_KEY:
        return reader->link_key;
    case INFORMATION_BILLED:
        return billing && billing_has_session(billing, reader->from.address);
    default:
        return policy->vendor_admits && policy->vendor_admits(policy->context, reader, entry->content.id);
    }
}

/* Any bit but Title filters (TA A.2.4.3.1.1). What only the access point has cannot be judged here. */
static bool passes_filter(const information_entry *entry, uint8_t types)
{
    return types == INFORMATION_TITLE || entry->delivery ||
           (entry->content.types & types & ~INFORMATION_TITLE);
}

information_result information_look_up(information_selection *chosen, uint16_t id)
{
    const information_entry *entry = information_store_find(information_store_of(chosen->server), id);
    information_result result = {ZCL_NOT_FOUND, {.id = id}};
    bool is_access_point =
        zcl_endpoint_device(zcl_endpoint_of(chosen->server))->id == INFORMATION_ACCESS_POINT;
    if (!entry)
        return result;
    if (!admits(chosen->server, entry, chosen->reader)) {
        result.status = INFORMATION_REQUEST_DENIED;
    } else if (entry->delivery && !is_access_point) {
        result.status =
            entry->delivery == INFORMATION_FORWARD ? INFORMATION_TO_FORWARD : INFORMATION_REDIRECTED;
    } else {
        result = (information_result){ZCL_SUCCESS, entry->content};
        result.content.types &= chosen->types;
        if (chosen->preference &&
            !information_personalise(information_store_of(chosen->server), chosen->preference,
                                     &result.content, &chosen->memory))
            result.status = INFORMATION_PREFERENCE_IGNORED;
    }
    return result;
}

static void add(information_selection *chosen, information_result result)
{
    if (chosen->results->len < INFORMATION_MOST_PER_FRAME)
        g_array_append_val(chosen->results, result);
}

static void select_all(information_selection *chosen)
{
    g_autoptr(GArray) ids = g_array_new(FALSE, FALSE, sizeof(uint16_t));
    information_store_list(information_store_of(chosen->server), ids);
    for (guint i = 0; i < ids->len; i++) {
        uint16_t id = g_array_index(ids, uint16_t, i);
        if (passes_filter(information_store_find(information_store_of(chosen->server), id), chosen->types))
            add(chosen, information_look_up(chosen, id));
    }
}

/* Level by level, each content once. The links of a content that the reader is denied stay hidden. */
static void select_by_depth(information_selection *chosen, uint16_t start, unsigned depth)
{
    g_autoptr(GArray) queue = g_array_new(FALSE, FALSE, sizeof start);
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    g_array_append_val(queue, start);
    guint next = 0;
    for (unsigned level = 0; level <= depth; level++) {
        for (guint end = queue->len; next < end; next++) {
            uint16_t id = g_array_index(queue, uint16_t, next);
            if (!g_hash_table_add(seen, GUINT_TO_POINTER(id)))
                continue;
            const information_entry *entry = information_store_find(information_store_of(chosen->server), id);
            information_result result = information_look_up(chosen, id);
            if (!entry || passes_filter(entry, chosen->types))
                add(chosen, result);
            if (!entry || result.status == INFORMATION_REQUEST_DENIED)
                continue;
            zcl_list links =
                information_has_content(result.status) ? result.content.children : entry->content.children;
            g_array_append_vals(queue, links.items, (guint)links.count);
        }
    }
}

void information_select(information_selection *chosen, const information_inquiry *inquiry)
{
    bool enabled = zcl_get_number(chosen->server, INFORMATION_DELIVERY_ENABLE);
    bool allowed =
        inquiry->type == INFORMATION_BY_ID || !information_policy_of(chosen->server)->single_requests_only;
    uint8_t refusal = !enabled ? INFORMATION_REQUEST_DENIED : !allowed ? INFORMATION_MULTIPLE_NOT_ALLOWED : 0;
    if (!refusal && inquiry->type == INFORMATION_ALL) {
        select_all(chosen);
    } else if (!refusal && inquiry->type == INFORMATION_BY_DEPTH) {
        select_by_depth(chosen, inquiry->id, inquiry->depth);
    } else {
        uint16_t named = inquiry->type == INFORMATION_ALL
                             ? (uint16_t)zcl_get_number(chosen->server, INFORMATION_ROOT_ID)
                             : inquiry->id;
        zcl_list ids = inquiry->type == INFORMATION_BY_IDS ? inquiry->ids : (zcl_list){&named, 1};
        for (size_t i = 0; i < ids.count; i++) {
            uint16_t id = ((const uint16_t *)ids.items)[i];
            add(chosen,
                refusal ? (information_result){refusal, {.id = id}} : information_look_up(chosen, id));
        }
    }
}
