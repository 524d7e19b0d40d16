#include "analysis/explain/explain.h"

#include "analysis/explain/step_text.h"
#include "analysis/explain/story.h"
#include "scenarios/world/host.h"

#include <math.h>

enum {
    CANDIDATES = 10
};

static bool refuse(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);
static bool refuse(GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(INPUT_ERROR, 0, format, arguments));
    va_end(arguments);
    g_prefix_error(error, "tasim explain: ");
    return false;
}

static bool make_query(const scenario *plan, const explain_request *request, census_query *query,
                       GError **error)
{
    *query =
        (census_query){.flow = plan->flow_count == 1 ? 0 : EVERY_FLOW,
                       .receiver = request->receiver ? scenario_find_node(plan, request->receiver) : NO_NODE,
                       .number = request->choice == EXPLAIN_MESSAGE ? request->number : 0,
                       .frame = request->choice == EXPLAIN_FRAME ? request->number : 0,
                       .keep = CANDIDATES};
    if (plan->flow_count == 0)
        return refuse(error, "the scenario has no traffic");
    if (request->receiver && query->receiver == NO_NODE)
        return refuse(error, "--to: there is no node '%s'", request->receiver);
    g_autoptr(GString) names = g_string_new("");
    for (size_t i = 0; i < plan->flow_count; i++)
        g_string_append_printf(names, "%s%s", i > 0 ? ", " : "", plan->flows[i].name);
    const scenario_flow *named = request->flow ? scenario_find_flow(plan, request->flow) : NULL;
    if (request->flow && !named)
        return refuse(error, "--flow: there is no flow '%s'; the flows are %s", request->flow, names->str);
    if (named)
        query->flow = (size_t)(named - plan->flows);
    if (query->number && query->flow == EVERY_FLOW)
        return refuse(error, "--message needs --flow; the flows are %s", names->str);
    return true;
}

static void append_candidates(const scenario *plan, const GArray *list, bool lost, GString *text)
{
    g_string_append_printf(text, "%s:%s\n", lost ? "First lost" : "Slowest", list->len ? "" : " none");
    for (guint i = 0; i < list->len; i++) {
        const census_entry *entry = &g_array_index(list, census_entry, i);
        g_string_append_printf(text, "  --flow %s --message %-6llu %14s  %s > %s: %s",
                               plan->flows[entry->flow].name, (unsigned long long)entry->number,
                               text_of_seconds(entry->offered_at).text, plan->nodes[entry->sender].name,
                               plan->nodes[lost ? entry->first_loser : entry->last_reached].name,
                               lost ? entry->cause : text_of_ms(entry->latency).text);
        if (entry->lost + entry->delivered > 1)
            g_string_append_printf(text, " (receivers reached %u, lost %u)", entry->delivered, entry->lost);
        g_string_append_c(text, '\n');
    }
}

static const GArray *list_for(const census *counted, explain_choice choice)
{
    if (choice == EXPLAIN_MESSAGE || choice == EXPLAIN_FRAME)
        return counted->sought;
    if (choice == EXPLAIN_FIRST_LOST || (choice == EXPLAIN_WORST && counted->lost->len > 0))
        return counted->lost;
    bool none_arrived = counted->slowest->len == 0 && counted->query.receiver == NO_NODE;
    return choice == EXPLAIN_WORST && none_arrived ? counted->earliest : counted->slowest;
}

static void refuse_for_want_of_message(const census *counted, const explain_request *request, GError **error)
{
    const world *finished = counted->world;
    unsigned long long number = request->number;
    unsigned long long frames = medium_get_totals(finished->medium).frames;
    if (request->choice == EXPLAIN_MESSAGE)
        refuse(error, "there is no message %llu: flow %s offered %llu", number,
               finished->plan->flows[counted->query.flow].name,
               (unsigned long long)ledger_account(finished->books, counted->query.flow)->messages);
    else if (request->choice == EXPLAIN_FRAME && number > frames)
        refuse(error, "there is no frame %llu: the run has %llu", number, frames);
    else if (request->choice == EXPLAIN_FRAME)
        refuse(error, "frame %llu carries no flow's message; acknowledgements and network upkeep do not",
               number);
    else
        refuse(error, "no message%s%s%s%s was %s", request->flow ? " of flow " : "",
               request->flow ? request->flow : "", request->receiver ? " to " : "",
               request->receiver ? request->receiver : "",
               request->choice == EXPLAIN_FIRST_LOST ? "lost" : "delivered");
}

static uint32_t receiver_of_interest(const census_entry *message, explain_choice choice)
{
    if (message->lost > 0 && choice != EXPLAIN_SLOWEST)
        return message->first_loser;
    return message->delivered > 0 ? message->last_reached : NO_NODE;
}

static bool append_story(const census *counted, const explain_request *request, GString *text, GError **error)
{
    const GArray *list = list_for(counted, request->choice);
    if (list->len == 0) {
        refuse_for_want_of_message(counted, request, error);
        return false;
    }
    const census_entry *message = &g_array_index(list, census_entry, 0);
    uint32_t receiver = receiver_of_interest(message, request->choice);
    if (request->receiver && receiver == NO_NODE)
        return refuse(error, "that message was not for %s, or was still on its way at the end",
                      request->receiver);
    g_autoptr(journey) travelled =
        journey_record(counted->world->plan, message, receiver, request->progress, error);
    if (!travelled)
        return false;
    if (request->choice == EXPLAIN_WORST && list != counted->earliest)
        g_string_append_printf(text, "%s; --list shows others.\n\n",
                               list == counted->lost ? "This is the first message that was lost"
                                                     : "Nothing was lost, so this is the slowest message");
    const histogram *latencies = &ledger_account(counted->world->books, message->flow)->latency;
    story_tell(travelled, latencies->count > 1 ? histogram_percentile(latencies, 50) : NAN, request->full,
               text);
    return true;
}

char *explain(const scenario *plan, const explain_request *request, GError **error)
{
    census_query query;
    g_autoptr(world) running = make_query(plan, request, &query, error) ? world_create(plan, error) : NULL;
    if (!running)
        return NULL;
    g_autoptr(census) counted = census_new(running, query);
    replay_until(running, plan->duration, request->progress);
    world_finish(running);
    census_close(counted);
    if (request->recorded && !replay_matches(running, request->recorded, request->folder, error))
        return NULL;
    g_autoptr(GString) text = g_string_new("");
    if (request->choice == EXPLAIN_CANDIDATES) {
        append_candidates(plan, counted->lost, true, text);
        append_candidates(plan, counted->slowest, false, text);
    } else if (!append_story(counted, request, text, error)) {
        return NULL;
    }
    return g_string_free(g_steal_pointer(&text), false);
}
