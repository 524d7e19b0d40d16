#include "radio_model/config.h"
#include "scenarios/keys/keys.h"

static const char *const path_loss_models[] = {"log_distance", "free_space", NULL};
static const char *const fading_models[] = {"none", "rayleigh", "rician", NULL};

static bool check_path_loss(const void *values, const document_node *written, GError **error)
{
    const path_loss_config *config = values;
    const char *key = document_find(written, "exponent") ? "exponent" : "reference_loss";
    if (config->model == PATH_LOSS_FREE_SPACE && document_find(written, key))
        return document_fail(error, document_place(written, key),
                             "free_space fixes %s; use model: log_distance to set it", key);
    return true;
}

static const scenario_key path_loss_keys[] = {
    {"model", KEY_CHOICE, KEY_IN(path_loss_config, model), .choices = path_loss_models,
     .fallback = "log_distance", .help = "free_space is 40.2 dB at 1 m with exponent 2."},
    {"exponent", KEY_REAL, KEY_IN(path_loss_config, exponent), .min = 1, .max = 10, .fallback = "3",
     .help = "For log_distance: the loss grows by 10 times this in dB for each tenfold distance."},
    {"reference_loss", KEY_REAL, KEY_IN(path_loss_config, reference_loss_db), .unit = UNIT_DB, .max = 150,
     .fallback = "40dB", .help = "For log_distance: the loss at 1 m and nearer, antennas included."},
    {.check = check_path_loss}};

static const scenario_key fading_keys[] = {
    {"model", KEY_CHOICE, KEY_IN(fading_config, model), .choices = fading_models, .fallback = "none",
     .help = "rayleigh has scattered paths only; rician adds a direct one. Neither changes the mean power."},
    {"k_factor", KEY_REAL, KEY_IN(fading_config, k_factor_db), .unit = UNIT_DB, .min = -20, .max = 40,
     .fallback = "6dB", .help = "For rician: the power of the direct path over that of the scattered ones."},
    {"coherence_time", KEY_DURATION, KEY_IN(fading_config, coherence_time), .max = SIM_SECONDS(86400),
     .fallback = "0s",
     .help = "How long a link keeps one fade, the same both ways. At zero every frame fades on its own."},
    {0}};

const scenario_key radio_keys[] = {
    {"channel", KEY_INTEGER, KEY_IN(radio_config, channel), .min = 11, .max = 26, .fallback = "15",
     .help = "The 2.4 GHz channel on which the radio starts."},
    {"tx_power", KEY_REAL, KEY_IN(radio_config, tx_power_dbm), .unit = UNIT_DBM, .min = -50, .max = 30,
     .fallback = "0dBm", .help = "Transmit power."},
    {"sensitivity", KEY_REAL, KEY_IN(radio_config, sensitivity_dbm), .unit = UNIT_DBM, .min = -120,
     .max = -40, .fallback = "-100dBm",
     .help = "The power at which 1 % of 20-byte frames are lost. The noise floor is 0.4 dB below it."},
    {"cca_threshold", KEY_REAL, KEY_IN(radio_config, cca_threshold_dbm), .unit = UNIT_DBM, .min = -120,
     .max = 0, .fallback = "-75dBm",
     .help = "The channel counts as busy above this power, and while a frame is being received."},
    {"path_loss", KEY_SECTION, KEY_IN(radio_config, propagation.path_loss), .keys = path_loss_keys,
     .global = true, .help = "How power falls with distance."},
    {"shadowing", KEY_REAL, KEY_IN(radio_config, propagation.shadowing_db), .unit = UNIT_DB, .max = 20,
     .fallback = "0dB", .global = true,
     .help = "Standard deviation of a fixed offset per link, the same both ways."},
    {"rssi_noise", KEY_REAL, KEY_IN(radio_config, propagation.rssi_noise_db), .unit = UNIT_DB, .max = 20,
     .fallback = "0dB", .global = true,
     .help = "How much received power varies from frame to frame (one standard deviation, drawn at each "
             "receiver). It changes what is received, not only the RSSI."},
    {"fading", KEY_SECTION, KEY_IN(radio_config, propagation.fading), .keys = fading_keys, .global = true,
     .help = "Multipath fading, constant over a frame."},
    {"range_cutoff", KEY_REAL, KEY_IN(radio_config, propagation.range_cutoff_db), .unit = UNIT_DB, .min = 5,
     .max = 200, .fallback = "20dB", .global = true,
     .help = "A frame is ignored where path loss puts it this far below the noise floor. More is slower in a "
             "wide network; 200 dB ignores nothing."},
    {0}};
