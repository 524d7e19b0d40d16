/* Runs scans, associations and polls one at a time, and brings each its events. */
#include "stack/mac/internal.h"

static mac_procedure *in_progress(const mac_layer *mac)
{
    return mac->procedures.head ? mac->procedures.head->data : NULL;
}

static void begin_next(mac_layer *mac)
{
    const mac_procedure *procedure = in_progress(mac);
    if (procedure && mac->procedure_state == PROCEDURE_NONE) {
        if (procedure->leaves_pan)
            mac_procedure_enter(mac, PROCEDURE_AWAITING_RADIO);
        else
            mac_procedure_notify(mac, &(mac_procedure_event){.type = PROCEDURE_BEGIN});
    }
    mac_transmitter_resume(mac);
}

void mac_procedure_request(mac_layer *mac, const mac_procedure *procedure)
{
    g_queue_push_tail(&mac->procedures, g_memdup2(procedure, sizeof *procedure));
    begin_next(mac);
}

void mac_procedure_notify(mac_layer *mac, const mac_procedure_event *event)
{
    mac_procedure *procedure = in_progress(mac);
    bool begun = mac->procedure_state > PROCEDURE_AWAITING_RADIO;
    if (procedure && (begun || event->type == PROCEDURE_BEGIN))
        procedure->step(mac, procedure, event);
}

void mac_procedure_enter(mac_layer *mac, mac_procedure_state state)
{
    bool filter_changes = (state == PROCEDURE_SCANNING) != (mac->procedure_state == PROCEDURE_SCANNING);
    mac->procedure_state = state;
    stack_timer_stop(mac->stack, &mac->procedure_timer);
    if (filter_changes)
        mac_update_filter(mac);
}

static void timed_out(void *context)
{
    mac_procedure_notify(context, &(mac_procedure_event){.type = PROCEDURE_TIMEOUT});
}

void mac_procedure_wait(mac_layer *mac, stack_time delay)
{
    stack_timer_start(mac->stack, &mac->procedure_timer, delay, timed_out, mac);
}

static void command_sent(void *context, mac_status status)
{
    mac_procedure_notify(context, &(mac_procedure_event){.type = PROCEDURE_SENT, .status = status});
}

void mac_procedure_send(mac_layer *mac, mac_address destination, mac_address source,
                        const mac_command *command)
{
    /* A poll takes its turn, so that it cannot overtake the request whose answer it is meant to fetch. */
    mac_queue queue = in_progress(mac)->leaves_pan ? MAC_QUEUE_PROCEDURE : MAC_QUEUE_ORDINARY;
    mac_transmit(mac, mac_transaction_for_command(mac, destination, source, command, command_sent, mac),
                 queue);
}

void mac_procedure_finish(mac_layer *mac, mac_status status)
{
    g_autofree mac_procedure *finished = g_queue_pop_head(&mac->procedures);
    mac_transmitter_purge(mac, mac); /* its command, if the answer overtook the acknowledgement */
    mac_procedure_enter(mac, PROCEDURE_NONE);
    if (finished->confirm)
        finished->confirm(finished->context, status);
    begin_next(mac);
}

bool mac_procedure_holds_queues(const mac_layer *mac)
{
    /* A child that transmitted now could miss the frame it has just been promised. */
    return mac->procedure_state == PROCEDURE_AWAITING_FRAME ||
           (mac->procedure_state != PROCEDURE_NONE && in_progress(mac)->leaves_pan);
}
