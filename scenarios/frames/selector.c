#include "scenarios/frames/selector.h"

#include "scenarios/frames/field_match.h"
#include "scenarios/frames/name_list.h"
#include "scenarios/loader/node_set.h"
#include "scenarios/loader/scenario.h"
#include "stack/zcl/global.h"
#include "traces/decoder/decoder.h"

enum {
    FRAMES_REMEMBERED = 4096
};

/* A fragment or a Partition frame, at the place that its number gives it. */
typedef struct known_piece {
    uint64_t original;
    bool matches;
} known_piece;

const scenario_key selector_keys[] = {SELECTOR_KEYS, {0}};

static bool find_kind(frame_selector *selector, const char *name, GPtrArray *known)
{
    g_autoptr(GArray) kinds = frame_kinds();
    for (unsigned i = 0; i < kinds->len; i++) {
        frame_kind kind = g_array_index(kinds, frame_kind, i);
        if (names_match(name, frame_kind_name(kind))) {
            selector->has_kind = true;
            selector->kind = kind;
            return true;
        }
        names_add(known, frame_kind_name(kind));
    }
    return false;
}

static bool resolve_kind(frame_selector *selector, const document_node *name, GError **error)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    return find_kind(selector, name->text, known) || names_refuse(error, name, "kind of frame", known);
}

static bool resolve_cluster(const scenario *plan, frame_selector *selector, const document_node *name,
                            GError **error)
{
    int64_t number = 0;
    bool numbered = parse_whole_number(name->text, &number) && number >= 0 && number <= UINT16_MAX;
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    const zcl_cluster_definition *definition = NULL;
    for (size_t i = 0; (definition = decoder_cluster_at(plan->extension->clusters, i)); i++) {
        if (numbered ? definition->id == number : names_match(name->text, definition->name))
            break;
        names_add(known, definition->name);
    }
    selector->has_cluster = true;
    selector->definition = definition;
    selector->cluster = definition ? definition->id : (uint16_t)number;
    return definition || numbered || names_refuse(error, name, "cluster", known);
}

static const zcl_command *find_command(const zcl_command *commands, const char *name, GPtrArray *known)
{
    for (const zcl_command *command = commands; command && command->name; command++) {
        if (names_match(name, command->name))
            return command;
        names_add(known, command->name);
    }
    return NULL;
}

static bool find_in_any_cluster(const scenario *plan, frame_selector *selector, const document_node *name,
                                GPtrArray *known, GError **error)
{
    const zcl_cluster_definition *definition = NULL;
    for (size_t i = 0; (definition = decoder_cluster_at(plan->extension->clusters, i)); i++) {
        const zcl_command *command = find_command(definition->commands, name->text, known);
        if (!command || (selector->command && selector->cluster == definition->id))
            continue;
        if (selector->command)
            return document_fail(error, name, "both %s and %s have a command %s; say which with 'cluster'",
                                 selector->definition->name, definition->name, command->name);
        selector->command = command;
        selector->has_cluster = true;
        selector->definition = definition;
        selector->cluster = definition->id;
    }
    return true;
}

static bool resolve_command(const scenario *plan, frame_selector *selector, const document_node *name,
                            GError **error)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    if (selector->definition)
        selector->command = find_command(selector->definition->commands, name->text, known);
    if (!selector->command) {
        selector->command = find_command(zcl_global_commands, name->text, known);
        selector->global = selector->command != NULL;
    }
    if (!selector->command && !selector->has_cluster &&
        !find_in_any_cluster(plan, selector, name, known, error))
        return false;
    if (selector->command ||
        (!selector->has_cluster && !selector->has_kind && find_kind(selector, name->text, known)))
        return true;
    return names_refuse(error, name, "command", known);
}

static bool carries_cluster(frame_kind kind)
{
    return kind.family == KIND_MAC_DATA || kind.family == KIND_NWK_DATA || kind.family == KIND_APS_DATA ||
           kind.family == KIND_ZCL;
}

bool selector_resolve(scenario *owner, frame_selector *selector, const document_node *written, GError **error)
{
    const document_node *kind = document_find(written, "kind");
    const document_node *cluster = document_find(written, "cluster");
    const document_node *command = document_find(written, "command");
    if ((kind && !resolve_kind(selector, kind, error)) ||
        (cluster && !resolve_cluster(owner, selector, cluster, error)) ||
        (command && !resolve_command(owner, selector, command, error)))
        return false;
    if (kind && !carries_cluster(selector->kind) &&
        (command || (cluster && selector->kind.family != KIND_APS_ACK)))
        return document_fail(error, command ? command : cluster, "a frame of kind %s has no ZCL %s",
                             frame_kind_name(selector->kind), command ? "command" : "cluster");
    return !selector->fields || field_matches_read(owner, selector, error);
}

bool selector_read(scenario *owner, const document_node *written, frame_selector *selector, GError **error)
{
    if (written->kind != DOCUMENT_SCALAR)
        return keys_read(owner, selector_keys, written, selector, error) &&
               selector_resolve(owner, selector, written, error);
    *selector = (frame_selector){.broadcasts = true};
    return resolve_command(owner, selector, written, error);
}

bool node_set_admits(node_set nodes, uint32_t node)
{
    return nodes.count == 0 || node == EVERY_NODE || node_set_includes(nodes, node);
}

static bool ends_match(const frame_selector *selector, const watched_frame *frame)
{
    return (selector->broadcasts || frame->to != EVERY_NODE) &&
           node_set_admits(selector->from, frame->from) && node_set_admits(selector->to, frame->to);
}

static bool hop_matches(const frame_selector *selector, const watched_frame *frame)
{
    return node_set_admits(selector->hop_from, frame->hop_from) &&
           node_set_admits(selector->hop_to, frame->hop_to);
}

static bool zcl_matches(const frame_selector *selector, const decoded_zcl *zcl)
{
    if (!zcl->present || (selector->has_cluster && zcl->cluster != selector->cluster))
        return false;
    return !selector->command || (zcl->command && zcl->header.global == selector->global &&
                                  strcmp(zcl->command->name, selector->command->name) == 0);
}

/* APS acknowledgements and fragments name their cluster without having a ZCL header. */
static bool aps_cluster_matches(const frame_selector *selector, const decoded_aps *aps)
{
    bool wants_acks = selector->has_kind && selector->kind.family == KIND_APS_ACK;
    return aps->present && aps->header.type == (wants_acks ? APS_FRAME_ACK : APS_FRAME_DATA) &&
           aps->header.profile != ZDP_PROFILE && aps->header.cluster == selector->cluster;
}

static bool content_matches(const frame_selector *selector, const watched_frame *frame)
{
    const decoded_frame *decoded = frame->decoded;
    if (selector->has_kind && !frame_is_kind(decoded, selector->kind))
        return false;
    const decoded_zcl *zcl = &decoded->zcl;
    if ((selector->has_cluster || selector->command) && !zcl_matches(selector, zcl)) {
        zcl = &decoded->carried;
        if (!zcl_matches(selector, zcl) &&
            (selector->command || !aps_cluster_matches(selector, &decoded->aps)))
            return false;
    }
    return field_matches_hold(selector, frame, zcl);
}

/* Only the first transmission of a piece is seen to complete a message, or to be resent, so it speaks for the
 * retries and the relayed copies. */
static bool piece_matches(const frame_selector *selector, selector_memory *memory, const watched_frame *frame)
{
    if (!memory->pieces)
        memory->pieces = g_new0(known_piece, FRAMES_REMEMBERED);
    uint64_t original = frame->decoded->original;
    known_piece *piece = &memory->pieces[original % FRAMES_REMEMBERED];
    if (piece->original > original)
        return content_matches(selector, frame);
    if (piece->original < original)
        *piece = (known_piece){original, content_matches(selector, frame)};
    return piece->matches;
}

static selected_frame *recall(const selector_memory *memory, uint64_t original)
{
    for (uint64_t age = 1; memory->recent && age <= memory->recent->len; age++) {
        selected_frame *frame =
            &g_array_index(memory->recent, selected_frame, (memory->count - age) % FRAMES_REMEMBERED);
        if (frame->original == original)
            return frame;
    }
    return NULL;
}

static selected_frame *remember(selector_memory *memory, const watched_frame *frame)
{
    if (!memory->recent)
        memory->recent = g_array_new(FALSE, FALSE, sizeof(selected_frame));
    if (memory->recent->len < FRAMES_REMEMBERED)
        g_array_set_size(memory->recent, memory->recent->len + 1);
    selected_frame *slot = &g_array_index(memory->recent, selected_frame, memory->count % FRAMES_REMEMBERED);
    *slot = (selected_frame){
        .original = frame->decoded->original, .ordinal = memory->count, .hop_from = frame->hop_from};
    memory->count++;
    return slot;
}

selected_frame *selector_match(const frame_selector *selector, selector_memory *memory,
                               const watched_frame *frame, bool *again)
{
    *again = false;
    if (!ends_match(selector, frame))
        return NULL;
    const decoded_frame *decoded = frame->decoded;
    bool piece =
        decoded->partition.step != PARTITION_STEP_NONE || decoded->aps.header.fragmentation != APS_WHOLE;
    bool matches = piece && piece_matches(selector, memory, frame);
    if (!hop_matches(selector, frame))
        return NULL;
    matches =
        (piece ? matches : content_matches(selector, frame)) && field_matches_hold_on_hop(selector, frame);
    bool repeat = !selector->each_transmission && decoded->sending != SENDING_FIRST;
    selected_frame *known = repeat && (matches || piece) ? recall(memory, decoded->original) : NULL;
    *again = known != NULL;
    return known || !matches ? known : remember(memory, frame);
}

void selector_memory_clear(selector_memory *memory)
{
    if (memory->recent)
        g_array_unref(memory->recent);
    g_free(memory->pieces);
    *memory = (selector_memory){0};
}
