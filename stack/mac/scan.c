/* Energy and active scans (7.5.2.1). */
#include "stack/mac/internal.h"

enum {
    MAX_SCAN_EXPONENT = 14
};

static void scan_next_channel(mac_layer *mac, mac_procedure *procedure)
{
    if (procedure->scan.channels_left == 0) {
        mac_procedure_finish(mac, MAC_SUCCESS);
        return;
    }
    mac->scan_channel = (uint8_t)g_bit_nth_lsf(procedure->scan.channels_left, -1);
    procedure->scan.channels_left &= ~(1U << mac->scan_channel);
    stack_observe(mac->stack, OBSERVED_MAC_CHANNEL_SCANNED, STACK_NO_TAG, mac->scan_channel);
    mac_update_radio(mac);
    if (procedure->scan.peak_dbm) {
        mac->radio.measuring = true;
        mac->stack->port->operations->radio_measure_energy(mac->stack->port, procedure->scan.dwell);
    } else {
        mac_procedure_send(mac, mac_short_address(MAC_BROADCAST, MAC_BROADCAST), (mac_address){0},
                           &(mac_command){.id = MAC_BEACON_REQUEST});
    }
}

static void scan_step(mac_layer *mac, mac_procedure *procedure, const mac_procedure_event *event)
{
    switch (event->type) {
    case PROCEDURE_BEGIN:
        mac->scan_channel = mac->channel;
        mac_procedure_enter(mac, PROCEDURE_SCANNING);
        /* Through the timer, so that even a scan of no channels is confirmed after its request returns, and
         * after the inter-frame space, so that the receiver has turned round. */
        mac_procedure_wait(mac, mac_space_left(mac));
        break;
    case PROCEDURE_SENT:
        /* Even if the channel was too busy to ask on, it may carry beacons that others asked for. */
        mac_procedure_wait(mac, procedure->scan.dwell);
        break;
    case PROCEDURE_MEASURED:
        procedure->scan.peak_dbm[mac->scan_channel - MAC_FIRST_CHANNEL] = event->dbm;
        scan_next_channel(mac, procedure);
        break;
    case PROCEDURE_TIMEOUT:
        scan_next_channel(mac, procedure);
        break;
    case PROCEDURE_RECEIVED:
        break;
    }
}

static mac_procedure scan_of(uint32_t channels, uint8_t exponent, mac_confirm confirm, void *context)
{
    stack_time superframes = (1 << MIN(exponent, MAX_SCAN_EXPONENT)) + 1;
    return (mac_procedure){
        .step = scan_step,
        .leaves_pan = true,
        .confirm = confirm,
        .context = context,
        .scan = {.channels_left = channels & MAC_ALL_CHANNELS, .dwell = superframes * MAC_BASE_SUPERFRAME}};
}

void mac_scan_active(zigbee_stack *stack, uint32_t channels, uint8_t exponent, mac_confirm confirm,
                     void *context)
{
    mac_procedure procedure = scan_of(channels, exponent, confirm, context);
    mac_procedure_request(stack->mac, &procedure);
}

void mac_scan_energy(zigbee_stack *stack, uint32_t channels, uint8_t exponent, int8_t peak_dbm[MAC_CHANNELS],
                     mac_confirm confirm, void *context)
{
    mac_procedure procedure = scan_of(channels, exponent, confirm, context);
    procedure.scan.peak_dbm = peak_dbm;
    mac_procedure_request(stack->mac, &procedure);
}

void mac_radio_measured(zigbee_stack *stack, int8_t dbm)
{
    mac_layer *mac = stack->mac;
    mac->radio.measuring = false;
    /* A reset cannot stop a measurement, so this one may belong to no scan. */
    if (mac->procedure_state == PROCEDURE_SCANNING)
        mac_procedure_notify(mac, &(mac_procedure_event){.type = PROCEDURE_MEASURED, .dbm = dbm});
    else
        mac_transmitter_resume(mac);
}
