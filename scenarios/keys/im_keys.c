#include "scenarios/im/names.h"
#include "scenarios/im/settings.h"
#include "scenarios/keys/keys.h"
#include "scenarios/world/world.h"

typedef struct {
    const document_node *nodes, *cluster;
    im_grant grant;
} written_grant;

typedef struct {
    const document_node *cluster, *element, *scoped, *sensitive;
    im_quality quality;
} written_quality;

static const char *const privileges[] = {"view", "operate", "manage", "administer", NULL};
static const char *const priorities[] = {"debug", "info", "critical", NULL};

static const scenario_key grant_keys[] = {
    {"nodes", KEY_DOCUMENT, KEY_IN(written_grant, nodes), .if_absent = "any node",
     .help = "Who is granted the privilege: a node, a group or a list."},
    {"privilege", KEY_CHOICE, KEY_IN(written_grant, grant.privilege), .choices = privileges, .required = true,
     .help = "It includes the lesser ones."},
    {"cluster", KEY_DOCUMENT, KEY_IN(written_grant, cluster), .if_absent = "every cluster",
     .help = "The cluster that it is for."},
    {"fabric", KEY_INTEGER, KEY_IN(written_grant, grant.fabric), .max = 254, .fallback = "1",
     .help = "The fabric's index; 0 is no fabric. A node acts on the fabric of the first entry that applies "
             "to it, and has only that fabric's grants."},
    {0}};

#define QUALITY(member) KEY_IN(written_quality, quality.member)
#define CLUSTER_ROW \
    "cluster", KEY_DOCUMENT, KEY_IN(written_quality, cluster), .required = true, .help = "Its name or number."
#define ELEMENT_ROW(name) \
    name, KEY_DOCUMENT, KEY_IN(written_quality, element), .required = true, .help = "Its name or number."
#define TIMED_ROW \
    "timed", KEY_BOOL, QUALITY(timed), .fallback = "false", .help = "It needs a timed interaction."

static const scenario_key attribute_keys[] = {
    {CLUSTER_ROW},
    {ELEMENT_ROW("attribute")},
    {"read", KEY_CHOICE, QUALITY(to_read), .choices = privileges, .fallback = "view",
     .help = "The privilege needed to read it."},
    {"write", KEY_CHOICE, QUALITY(to_change), .choices = privileges, .fallback = "operate",
     .help = "The privilege needed to write it."},
    {TIMED_ROW},
    {"changes_omitted", KEY_BOOL, QUALITY(changes_omitted), .fallback = "false",
     .help = "Subscriptions get its first value and no changes."},
    {"fabric_scoped", KEY_DOCUMENT, KEY_IN(written_quality, scoped),
     .if_absent = "false, but true for interaction_model's Labels",
     .help = "True for a list of structures whose last member is the fabric that owns the entry."},
    {"sensitive_fields", KEY_DOCUMENT, KEY_IN(written_quality, sensitive),
     .if_absent = "none, but field 1 of Labels",
     .help = "The fields of such an entry, numbered from 0, that other fabrics do not see."},
    {0}};

static const scenario_key command_keys[] = {{CLUSTER_ROW},
                                            {ELEMENT_ROW("command")},
                                            {"invoke", KEY_CHOICE, QUALITY(to_change), .choices = privileges,
                                             .fallback = "operate",
                                             .help = "The privilege needed to invoke it."},
                                            {TIMED_ROW},
                                            {"fabric_scoped", KEY_BOOL, QUALITY(fabric_scoped),
                                             .fallback = "false", .help = "It needs an accessing fabric."},
                                            {0}};

static const scenario_key event_keys[] = {
    {CLUSTER_ROW},
    {"name", KEY_TEXT, QUALITY(name), .required = true, .help = "What scenario events call it."},
    {"id", KEY_INTEGER, QUALITY(id), .required = true, .help = "Its identifier within the cluster."},
    {"priority", KEY_CHOICE, QUALITY(priority), .choices = priorities, .fallback = "info",
     .help = "A full queue loses its oldest record of the lowest priority."},
    {"read", KEY_CHOICE, QUALITY(to_read), .choices = privileges, .fallback = "view",
     .help = "The privilege needed to read it."},
    {"fabric_sensitive", KEY_BOOL, QUALITY(fabric_scoped), .fallback = "false",
     .help = "Only the fabric that a record belongs to sees it."},
    {0}};

static const scenario_key grant_item = {"grant", KEY_SECTION, .size = sizeof(written_grant),
                                        .keys = grant_keys, .help = "A grant."};
static const scenario_key attribute_item = {"attribute", KEY_SECTION, .size = sizeof(written_quality),
                                            .keys = attribute_keys, .help = "An attribute."};
static const scenario_key command_item = {"command", KEY_SECTION, .size = sizeof(written_quality),
                                          .keys = command_keys, .help = "A command."};
static const scenario_key event_item = {"event", KEY_SECTION, .size = sizeof(written_quality),
                                        .keys = event_keys, .help = "An event."};

#define CONFIG(member) KEY_IN(im_settings, config.member)

const scenario_key im_keys[] = {
    {"acknowledge", KEY_BOOL, CONFIG(acknowledge), .fallback = "true",
     .help = "Send unicasts with APS acknowledgements and retries. The interaction model repeats nothing "
             "itself."},
    {"chunk_size", KEY_INTEGER, CONFIG(chunk_size), .unit = UNIT_BYTES, .min = 32, .max = 16384,
     .if_absent = "what one packet holds",
     .help = "The length at which a report is cut into chunks, up to what aps.max_transfer_size allows. "
             "Longer ones go in APS fragments."},
    {"response_timeout", KEY_DURATION, CONFIG(response_timeout), .min = 1e3, .max = 3600e6, .fallback = "10s",
     .help = "How long a transaction waits for the next action, once its own has been conveyed."},
    {"command_timeout", KEY_DURATION, CONFIG(command_timeout), .min = 1e3, .max = 3600e6, .fallback = "8s",
     .help = "How long an invoked command may take to answer before its status is TIMEOUT."},
    {"keep_alive_lead", KEY_DURATION, CONFIG(keep_alive_lead), .max = 3600e6, .fallback = "3s",
     .help =
         "How long before the end of the maximum interval a keep-alive leaves; at most half the interval."},
    {"report_grace", KEY_DURATION, CONFIG(report_grace), .max = 3600e6, .fallback = "0s",
     .help =
         "How long past the maximum interval a subscriber still waits. The specification allows no time."},
    {"max_reads", KEY_INTEGER, CONFIG(max_reads), .min = 1, .max = 65535, .fallback = "8",
     .help = "Reads served at once; more are BUSY."},
    {"max_writes", KEY_INTEGER, CONFIG(max_writes), .min = 1, .max = 65535, .fallback = "8",
     .help = "Writes whose responses are under way; more are BUSY."},
    {"max_subscriptions", KEY_INTEGER, CONFIG(max_subscriptions), .fallback = "16",
     .help = "Subscriptions published at once; more are RESOURCE_EXHAUSTED."},
    {"max_read_paths", KEY_INTEGER, CONFIG(max_read_paths), .min = 1, .max = 65535, .fallback = "9",
     .help = "Paths in a read, before expansion; more are PATHS_EXHAUSTED."},
    {"max_subscription_paths", KEY_INTEGER, CONFIG(max_subscription_paths), .min = 1, .max = 65535,
     .fallback = "9", .help = "Likewise in a subscription."},
    {"max_report_size", KEY_INTEGER, CONFIG(max_report_size), .unit = UNIT_BYTES, .min = 32, .max = 1e7,
     .fallback = "16KiB", .help = "A read or a priming report that is longer is RESOURCE_EXHAUSTED."},
    {"max_events", KEY_INTEGER, CONFIG(max_events), .min = 1, .max = 65535, .fallback = "32",
     .help = "Event records that a node queues."},
    {"access", KEY_LIST, KEY_IN(im_settings, access), .item = &grant_item,
     .if_absent = "every node administers, on fabric 1",
     .help = "Who may do what on this node. Whatever is not granted is refused."},
    {"attributes", KEY_LIST, KEY_IN(im_settings, attributes), .item = &attribute_item, .if_absent = "none",
     .help = "Qualities of attributes that ZCL does not know."},
    {"commands", KEY_LIST, KEY_IN(im_settings, commands), .item = &command_item, .if_absent = "none",
     .help = "Likewise of commands."},
    {"events", KEY_LIST, KEY_IN(im_settings, events), .item = &event_item, .if_absent = "none",
     .help = "The events that clusters have."},
    {0}};

static bool resolve_grants(scenario *plan, key_list access, im_config *config, GError **error)
{
    static const scenario_key nodes_key = {"nodes", KEY_NODES, .size = sizeof(node_set)};
    g_autoptr(GArray) grants = g_array_new(FALSE, FALSE, sizeof(im_grant));
    for (const written_grant *written = access.items; access.count-- > 0; written++) {
        node_set nodes = {0};
        im_named named;
        if ((written->nodes && !key_read(plan, &nodes_key, written->nodes, &nodes, error)) ||
            !im_names_read(plan, config, IM_ATTRIBUTE, written->cluster, NULL, &named, error))
            return false;
        if (written->nodes && nodes.count == 0)
            return document_fail(error, written->nodes, "nodes is empty; leave it out to mean any node");
        im_grant grant = written->grant;
        grant.one_cluster = named.cluster.given;
        grant.cluster = (uint32_t)named.cluster.value;
        for (size_t i = 0; i < MAX(nodes.count, 1); i++) {
            grant.subject = nodes.count ? world_ieee_address(nodes.indices[i]) : 0;
            g_array_append_val(grants, grant);
        }
    }
    config->grant_count = grants->len;
    config->grants = scenario_own(plan, g_array_free(g_steal_pointer(&grants), FALSE), g_free);
    return true;
}

static bool resolve_scope(scenario *plan, const written_quality *written, const zcl_attribute *attribute,
                          im_quality *quality, GError **error)
{
    static const scenario_key scoped = {"fabric_scoped", KEY_BOOL, .size = sizeof(bool)};
    static const scenario_key field = {"field", KEY_INTEGER, .size = sizeof(uint8_t), .max = 31};
    static const scenario_key fields = {"sensitive_fields", KEY_LIST, .size = sizeof(key_list),
                                        .item = &field};
    im_quality usual = im_default_quality(IM_ATTRIBUTE, quality->cluster, quality->id);
    key_list sensitive = {0};
    quality->entry = usual.entry;
    quality->fabric_scoped = usual.fabric_scoped;
    quality->sensitive_fields = written->sensitive ? 0 : usual.sensitive_fields;
    if ((written->scoped && !key_read(plan, &scoped, written->scoped, &quality->fabric_scoped, error)) ||
        (written->sensitive && !key_read(plan, &fields, written->sensitive, &sensitive, error)))
        return false;
    for (size_t i = 0; i < sensitive.count; i++)
        quality->sensitive_fields |= 1U << ((const uint8_t *)sensitive.items)[i];
    if (quality->fabric_scoped && attribute->type != ZCL_ARRAY && attribute->type != ZCL_SET &&
        attribute->type != ZCL_BAG)
        return document_fail(error, written->scoped, "%s is not a list, so it cannot be fabric-scoped",
                             attribute->name);
    return sensitive.count == 0 || quality->fabric_scoped ||
           document_fail(error, written->sensitive, "sensitive_fields needs fabric_scoped");
}

/* Adds a row to `qualities`, which is what `config` points to. */
static bool resolve_quality(scenario *plan, im_element_kind kind, const written_quality *written,
                            im_quality *qualities, im_config *config, GError **error)
{
    im_named named;
    if (!im_names_read(plan, config, kind, written->cluster, written->element, &named, error))
        return false;
    if (!named.definition)
        return document_fail(error, written->cluster, "there is no cluster with this number");
    if (kind != IM_EVENT && !named.attribute && !(named.command && named.command->to == ZCL_SERVER))
        return document_fail(error, written->element, "the %s server has no such %s", named.definition->name,
                             kind == IM_ATTRIBUTE ? "attribute" : "command");
    im_quality quality = written->quality;
    quality.kind = kind;
    quality.cluster = (uint32_t)named.cluster.value;
    quality.id = kind == IM_EVENT ? quality.id : (uint32_t)named.element.value;
    for (const im_quality *earlier = qualities; earlier < qualities + config->quality_count; earlier++)
        if (earlier->kind == kind && earlier->cluster == quality.cluster &&
            (earlier->id == quality.id || (kind == IM_EVENT && names_match(earlier->name, quality.name))))
            return document_fail(error, written->cluster,
                                 "an earlier entry for %s has the same name or identifier",
                                 named.definition->name);
    qualities[config->quality_count] = quality;
    im_quality *added = &qualities[config->quality_count++];
    return !named.attribute || resolve_scope(plan, written, named.attribute, added, error);
}

static bool resolve(scenario *plan, const im_settings *settings, im_config *config, GError **error)
{
    const key_list lists[] = {[IM_ATTRIBUTE] = settings->attributes,
                              [IM_COMMAND] = settings->commands,
                              [IM_EVENT] = settings->events};
    size_t count = settings->attributes.count + settings->commands.count + settings->events.count;
    im_quality *qualities = count ? scenario_alloc(plan, count * sizeof *qualities) : NULL;
    *config = settings->config;
    config->qualities = qualities;
    for (im_element_kind kind = IM_ATTRIBUTE; qualities && kind <= IM_EVENT; kind++)
        for (size_t i = 0; i < lists[kind].count; i++)
            if (!resolve_quality(plan, kind, (const written_quality *)lists[kind].items + i, qualities,
                                 config, error))
                return false;
    return settings->access.count == 0 || resolve_grants(plan, settings->access, config, error);
}

bool im_settings_resolve(scenario *plan, GError **error)
{
    for (uint32_t i = 0; i < plan->node_count; i++) {
        node_settings *settings = (node_settings *)plan->nodes[i].settings; /* still the loader's own */
        if ((i == 0 || settings != plan->nodes[i - 1].settings) &&
            !resolve(plan, &settings->im, &settings->stack.im, error))
            return false;
    }
    return true;
}
