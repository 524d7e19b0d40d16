#include "scenarios/im/settings.h"
#include "scenarios/im/written_lists.h"
#include "scenarios/keys/keys.h"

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
