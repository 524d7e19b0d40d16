#include "scenarios/traffic/information/settings.h"

#include "scenarios/loader/node_set.h"
#include "scenarios/traffic/common/partition_setup.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/zcl/octets.h"

#include <glib/gstdio.h>

enum {
    LONGEST_STRING = 0xfffe,
    LONGEST_WORD = 254
};

static const char *const operations[] = {"request", "push", "advertise", "update", "delete", NULL};
static const char *const inquiries[] = {"id", "ids", "all", "depth", NULL};
static const char *const data_types[] = {"title", "octets", "text", "rss", NULL};
static const char *const accesses[] = {"free", "link_key", "billing", NULL};
static const char *const deliveries[] = {"local", "forward", "redirect", NULL};
static const char *const server_choices[] = {"nearest", "advertised", "discovered", NULL};

static const scenario_key id_item = {"id", KEY_INTEGER, .size = sizeof(uint16_t), .max = 0xfffe,
                                     .help = "A content's identifier."};
static const scenario_key type_item = {"type", KEY_CHOICE, .size = sizeof(unsigned), .choices = data_types,
                                       .help = "A data type."};
static const scenario_key word_item = {"word", KEY_TEXT, .size = sizeof(char *), .help = "Part of a title."};

static bool check_entry(const void *values, const document_node *written, GError **error)
{
    const info_entry *entry = values;
    if (!!entry->text + !!entry->file + !!entry->size > 1)
        return document_fail(error, written, "give only one of text, file and size");
    if (entry->children.count > INFORMATION_MOST_PER_FRAME)
        return document_fail(error, document_place(written, "children"),
                             "a content has at most 255 children");
    if ((entry->title && strlen(entry->title) > LONGEST_STRING) ||
        (entry->text && strlen(entry->text) > LONGEST_STRING))
        return document_fail(error, written, "a title or text has at most 65534 bytes");
    return true;
}

#define ENTRY(member) KEY_IN(info_entry, member)
static const scenario_key entry_keys[] = {
    {"id", KEY_INTEGER, ENTRY(id), .max = 0xfffe, .required = true, .help = "Its identifier."},
    {"title", KEY_TEXT, ENTRY(title), .if_absent = "an empty one", .help = "Its title."},
    {"text", KEY_TEXT, ENTRY(text), .if_absent = "`file`, `size`, or nothing but a title",
     .help = "Its body."},
    {"file", KEY_FILE, ENTRY(file), .if_absent = "see `text`", .help = "A body of at most 65,534 bytes."},
    {"size", KEY_INTEGER, ENTRY(size), UNIT_BYTES, 1, LONGEST_STRING, .if_absent = "see `text`",
     .help = "The size of a made-up body."},
    {"type", KEY_CHOICE, ENTRY(type), .choices = data_types + 1, .fallback = "text",
     .help = "The body's data type."},
    {"children", KEY_LIST, ENTRY(children), .item = &id_item, .if_absent = "none",
     .help = "What it links to."},
    {"access", KEY_CHOICE, ENTRY(access), .choices = accesses, .fallback = "free",
     .help = "A reader needs nothing, a link key with the server, or a Billing session with it."},
    {"delivery", KEY_CHOICE, ENTRY(delivery), .choices = deliveries, .fallback = "local",
     .help = "The server holds the body, fetches it from the access point, or sends the reader there."},
    {.check = check_entry},
};
static const scenario_key entry_item = {"content", KEY_SECTION, .size = sizeof(info_entry),
                                        .keys = entry_keys, .help = "A content."};

#define SETTING(member) KEY_IN(info_settings, member)
#define FLAG(name, member) name, KEY_BOOL, SETTING(member), .fallback = "false"
const scenario_key info_keys[] = {
    {"from", KEY_NODES, SETTING(series.from), .required = true,
     .help = "The servers; for `update` and `delete`, the access point."},
    {"to", KEY_NODES, SETTING(series.to), .required = true,
     .help = "The terminals; for `update` and `delete`, the servers."},
    {"operation", KEY_CHOICE, SETTING(operation), .choices = operations, .fallback = "request",
     .help =
         "Terminals ask, servers push to each, servers broadcast to their neighbours every `interval`, or "
         "the access point edits."},
    {"contents", KEY_LIST, SETTING(entries), .item = &entry_item, .if_absent = "only those of other flows",
     .help = "What the servers hold from the start, the root first; or what an `update` sends."},
    {"access_point", KEY_NODE, SETTING(access_point), .if_absent = "none",
     .help = "Holds the bodies of forwarded and redirected contents. Nodes find it on the air."},
    {"ids", KEY_LIST, SETTING(ids), .item = &id_item, .if_absent = "the first of `contents`",
     .help = "The contents to ask for, push or delete. The inquiries `id` and `depth` take them in turn."},
    {"types", KEY_LIST, SETTING(type_list), .item = &type_item,
     .if_absent = "all four; advertisements have titles",
     .help = "The parts of each content that are wanted."},
    {"inquiry", KEY_CHOICE, SETTING(inquiry), .choices = inquiries, .fallback = "id",
     .help = "Ask for one content, several, all, or a subtree."},
    {"depth", KEY_INTEGER, SETTING(depth), .max = UINT8_MAX, .fallback = "1",
     .help = "The levels of links that the inquiry `depth` follows."},
    {FLAG("browse", browse),
     .help = "Each request follows a random link of the last answer, or starts over."},
    {"server", KEY_CHOICE, SETTING(server), .choices = server_choices, .fallback = "nearest",
     .help = "Whom a terminal asks: the nearest server, the one whose advertisements are strongest, or the "
             "first to answer Match_Desc_req."},
    {"recheck", KEY_DURATION, SETTING(recheck), .if_absent = "only after a timeout",
     .help = "A terminal repeats its discovery before a request if the last is older than this."},
    {FLAG("roam", roam), .help = "A terminal that discovers no server tries another network."},
    {"prefer", KEY_LIST, SETTING(words), .item = &word_item, .if_absent = "none",
     .help = "The terminals' preference: links to titles that contain one of these."},
    {"prefer_ids", KEY_LIST, SETTING(preferred_ids), .item = &id_item, .if_absent = "none",
     .help = "The same, as content identifiers."},
    {FLAG("ask_preferences", ask_preferences),
     .help = "Servers ask for the preference after their first answer. Otherwise a terminal sends it first."},
    {FLAG("single_requests", single_requests), .help = "Servers refuse every inquiry but `id`."},
    {"within", KEY_REAL, SETTING(within), UNIT_METRES, 0.001, 1e7, .if_absent = "any distance",
     .help = "An advertisement is counted for the terminals that are this near."},
    {FLAG("hide_presence", hide_presence), .help = "Terminals do not answer pushes."},
    {FLAG("report_presence", report_presence), .help = "Servers tell the access point who answered a push."},
    {FLAG("keep_existing", keep_existing), .help = "An update may not overwrite."},
    {FLAG("recursive", recursive), .help = "A deletion takes whole subtrees."},
    {"capacity", KEY_INTEGER, SETTING(capacity), UNIT_BYTES, 1, 1e9, .if_absent = "no limit",
     .help = "The room that an update finds on each server."},
    {FLAG("link_key", link_key),
     .help = "Clients secure their commands with link keys, which they request from the trust center."},
    {FLAG("secure_configuration", secure_configuration), .help = "EnableSecureConfiguration of the servers."},
    {FLAG("fragment", fragment),
     .help = "Do not add the Partition cluster: without it, long frames go by APS fragmentation."},
    SERIES_KEYS(info_settings),
    {0},
};

/* Checking */

static bool check_applicable(const scenario_flow *entry, GError **error)
{
    const info_settings *s = entry->settings;
    bool asks = s->operation == INFO_REQUEST, discovers = asks && s->server == INFO_DISCOVERED;
    const struct {
        const char *key;
        bool set, applies;
        const char *needs;
    } rules[] = {
        {"inquiry", s->inquiry != INFORMATION_BY_ID, asks, "operation: request"},
        {"server", s->server != INFO_NEAREST, asks, "operation: request"},
        {"prefer", s->words.count > 0, asks && !s->preferred_ids.count,
         "operation: request, and no prefer_ids"},
        {"prefer_ids", s->preferred_ids.count > 0, asks, "operation: request"},
        {"depth", s->depth != 1, s->inquiry == INFORMATION_BY_DEPTH, "inquiry: depth"},
        {"browse", s->browse, asks && s->inquiry == INFORMATION_BY_ID, "operation: request and inquiry: id"},
        {"recheck", s->recheck > 0, discovers, "server: discovered"},
        {"roam", s->roam, discovers, "server: discovered"},
        {"within", s->within > 0, s->operation == INFO_ADVERTISE, "operation: advertise"},
        {"hide_presence", s->hide_presence, s->operation == INFO_PUSH, "operation: push"},
        {"report_presence", s->report_presence, s->operation == INFO_PUSH && s->access_point != NO_NODE,
         "operation: push and an access_point"},
        {"keep_existing", s->keep_existing, s->operation == INFO_UPDATE, "operation: update"},
        {"capacity", s->capacity > 0, s->operation == INFO_UPDATE, "operation: update"},
        {"recursive", s->recursive, s->operation == INFO_DELETE, "operation: delete"},
        {"link_key", s->link_key, asks || info_edits(s), "operation: request, update or delete"},
        {"types", s->type_list.count > 0, !info_edits(s), "operation: request, push or advertise"},
        {"ids", s->ids.count > 0, s->operation != INFO_UPDATE && s->inquiry != INFORMATION_ALL,
         "another operation or inquiry"},
        {"count", s->series.count > 0, s->operation != INFO_ADVERTISE, "an operation other than advertise"},
        {"stagger", s->series.stagger > 0, s->operation != INFO_ADVERTISE,
         "an operation other than advertise"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(rules); i++)
        if (rules[i].set && !rules[i].applies)
            return document_fail(error, document_place(entry->written, rules[i].key), "%s needs %s",
                                 rules[i].key, rules[i].needs);
    return true;
}

static bool share_a_node(node_set one, node_set other)
{
    for (size_t i = 0; i < one.count; i++)
        if (node_set_includes(other, one.indices[i]))
            return true;
    return false;
}

static bool check_complete(const scenario *plan, const scenario_flow *entry, GError **error)
{
    const info_settings *s = entry->settings;
    const document_node *written = entry->written;
    if (s->operation == INFO_UPDATE ? !s->entries.count
                                    : !s->entries.count && !s->ids.count && s->inquiry != INFORMATION_ALL)
        return document_fail(error, written,
                             s->operation == INFO_UPDATE ? "an update needs contents"
                                                         : "give contents or ids");
    if (MAX(s->ids.count, MAX(s->words.count, s->preferred_ids.count)) > INFORMATION_MOST_PER_FRAME ||
        (s->operation == INFO_UPDATE && s->entries.count > INFORMATION_MOST_PER_FRAME))
        return document_fail(error, written, "a command carries at most 255 contents, identifiers or words");
    if (s->operation == INFO_ADVERTISE &&
        (s->series.interval < SIM_MS(1) || s->series.interval / SIM_MS(1) > UINT32_MAX))
        return document_fail(error, document_place(written, "interval"),
                             "advertising needs an interval of 1 ms to 49 days");
    if (s->link_key && plan->nodes[0].settings->stack.network.security == NETWORK_SECURITY_NONE)
        return document_fail(error, document_place(written, "link_key"), "link_key needs a secured network");
    if (s->access_point != NO_NODE &&
        node_clusters_device(plan->nodes[s->access_point].clusters)->id != INFORMATION_ACCESS_POINT)
        return document_fail(error, document_place(written, "access_point"),
                             "%s must have `device: access_point`", plan->nodes[s->access_point].name);
    if (s->operation != INFO_REQUEST && s->operation != INFO_ADVERTISE)
        return series_check(entry, &s->series, error);
    return !share_a_node(s->series.from, s->series.to) ||
           document_fail(error, document_place(written, "to"), "a node cannot be in both from and to");
}

/* The flow, this one or an earlier one, that already puts that content on one of these servers. */
static const char *earlier_owner(const scenario *plan, const scenario_flow *entry, size_t index)
{
    const info_settings *own = entry->settings;
    for (const scenario_flow *other = plan->flows; other <= entry; other++) {
        const info_settings *theirs = other->settings;
        if (other != entry &&
            (other->type != entry->type || own->operation == INFO_UPDATE ||
             theirs->operation == INFO_UPDATE || !share_a_node(info_servers(own), info_servers(theirs))))
            continue;
        for (size_t i = 0; i < (other == entry ? index : theirs->entries.count); i++)
            if (info_entry_at(theirs, i)->id == info_entry_at(own, index)->id)
                return other->name;
    }
    return NULL;
}

/* Contents */

static bool read_body(scenario *plan, const info_entry *given, const document_node *where, zcl_octets *body,
                      GError **error)
{
    *body = zcl_octets_of(given->text);
    if (given->size)
        *body = (zcl_octets){memset(scenario_alloc(plan, given->size), 'x', given->size), given->size};
    if (!given->file)
        return true;
    GStatBuf facts;
    char *bytes = NULL;
    if (g_stat(given->file, &facts) != 0 || !S_ISREG(facts.st_mode) || facts.st_size > LONGEST_STRING ||
        !g_file_get_contents(given->file, &bytes, &body->length, NULL))
        return document_fail(error, document_place(where, "file"),
                             "%s must be a readable file of at most 65534 bytes", given->file);
    body->bytes = scenario_own(plan, bytes, g_free);
    return true;
}

static bool make_content(scenario *plan, const scenario_flow *entry, size_t index, GError **error)
{
    const info_settings *settings = entry->settings;
    const info_entry *given = info_entry_at(settings, index), *first = info_entry_at(settings, 0);
    const document_node *list = document_find(entry->written, "contents");
    const document_node *where = list->kind == DOCUMENT_LIST ? list->items[index] : list;
    const char *owner = earlier_owner(plan, entry, index);
    if (owner)
        return document_fail(error, where, "flow %s already has a content %u", owner, given->id);
    if (settings->operation == INFO_UPDATE &&
        (given->access != first->access || given->delivery != first->delivery))
        return document_fail(error, where,
                             "the contents of one update must have the same access and delivery");
    if (given->delivery && settings->access_point == NO_NODE)
        return document_fail(error, document_place(where, "delivery"), "%s needs the flow's access_point",
                             deliveries[given->delivery]);
    information_content *content = &settings->contents[index];
    *content = (information_content){.id = given->id,
                                     .types = INFORMATION_TITLE,
                                     .title = zcl_octets_of(given->title),
                                     .children = {given->children.items, given->children.count}};
    if (given->text || given->file || given->size)
        content->types |= (uint8_t)(INFORMATION_OCTETS << given->type);
    zcl_octets *bodies[] = {&content->octets, &content->text, &content->rss};
    return read_body(plan, given, where, bodies[given->type], error);
}

static bool make_preference(scenario *plan, const scenario_flow *entry, GError **error)
{
    info_settings *settings = entry->settings;
    zcl_octets *words = scenario_alloc(plan, (settings->words.count + 1) * sizeof *words);
    for (size_t i = 0; i < settings->words.count; i++) {
        words[i] = zcl_octets_of(((const char *const *)settings->words.items)[i]);
        if (words[i].length > LONGEST_WORD)
            return document_fail(error, document_place(entry->written, "prefer"),
                                 "a word has at most 254 bytes");
    }
    settings->preference = (information_preference){
        .type = settings->words.count ? INFORMATION_PREFER_WORDS : INFORMATION_PREFER_IDS,
        .ids = {settings->preferred_ids.items, settings->preferred_ids.count},
        .words = {words, settings->words.count}};
    return true;
}

/* Nodes */

static void equip(scenario *plan, const scenario_flow *entry, uint32_t node, zcl_side side, const char *key)
{
    node_add_cluster(plan, node, &information_cluster, side, document_place(entry->written, key));
    if (((const info_settings *)entry->settings)->fragment)
        return;
    node_add_cluster(plan, node, &partition_cluster, ZCL_SERVER, document_place(entry->written, key));
    node_add_cluster(plan, node, &partition_cluster, ZCL_CLIENT, document_place(entry->written, key));
}

static void preset(scenario *plan, uint32_t node, uint16_t attribute, zcl_type type, int64_t number)
{
    node_preset_attribute(plan, node, &information_cluster, ZCL_SERVER,
                          (zcl_preset){attribute, {.type = type, .number = number}}, NULL);
}

static void equip_server(scenario *plan, const scenario_flow *entry, uint32_t node)
{
    const info_settings *settings = entry->settings;
    const char *key = info_edits(settings) ? "to" : "from";
    equip(plan, entry, node, ZCL_SERVER, key);
    if (settings->access_point != NO_NODE)
        equip(plan, entry, node, ZCL_CLIENT, key);
    if (settings->entries.count && settings->operation != INFO_UPDATE &&
        !node_clusters_preset(plan->nodes[node].clusters, INFORMATION_CLUSTER, ZCL_SERVER,
                              INFORMATION_ROOT_ID))
        preset(plan, node, INFORMATION_ROOT_ID, ZCL_UINT16, settings->contents[0].id);
    if (settings->secure_configuration)
        preset(plan, node, INFORMATION_SECURE_CONFIGURATION, ZCL_BOOL, true);
    if (settings->operation == INFO_ADVERTISE)
        preset(plan, node, INFORMATION_PUSH_TIMER, ZCL_UINT32, settings->series.interval / SIM_MS(1));
}

bool info_prepare(scenario *plan, scenario_flow *entry, GError **error)
{
    info_settings *settings = entry->settings;
    if (!check_applicable(entry, error) || !check_complete(plan, entry, error) ||
        !make_preference(plan, entry, error))
        return false;
    settings->contents = scenario_alloc(plan, (settings->entries.count + 1) * sizeof *settings->contents);
    for (size_t i = 0; i < settings->entries.count; i++)
        if (!make_content(plan, entry, i, error))
            return false;
    if (settings->ids.count == 0)
        settings->ids = (key_list){&settings->contents[0].id, 1};
    for (size_t i = 0; i < settings->type_list.count; i++)
        settings->types |= (uint8_t)(1U << ((const unsigned *)settings->type_list.items)[i]);
    if (!settings->types)
        settings->types = settings->operation == INFO_ADVERTISE ? INFORMATION_TITLE : INFORMATION_ALL_TYPES;
    for (size_t i = 0; i < info_servers(settings).count; i++)
        equip_server(plan, entry, info_servers(settings).indices[i]);
    for (size_t i = 0; i < info_clients(settings).count; i++)
        equip(plan, entry, info_clients(settings).indices[i], ZCL_CLIENT,
              info_edits(settings) ? "from" : "to");
    if (settings->access_point != NO_NODE)
        equip(plan, entry, settings->access_point, ZCL_SERVER, "access_point");
    return true;
}
