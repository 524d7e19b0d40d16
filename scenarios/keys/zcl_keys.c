#include "scenarios/loader/key.h"
#include "stack/zcl/config.h"

static const char *const status_codes[] = {"pre_zcl8", "zcl8", NULL};
static const char *const revision_modes[] = {"legacy", "automatic", "compatibility", NULL};

const scenario_key zcl_keys[] = {
    {"status_codes", KEY_CHOICE, KEY_IN(zcl_config, status_codes), .choices = status_codes,
     .fallback = "pre_zcl8",
     .help = "Status codes to send: those of the profile's era, or the shorter list of ZCL 8."},
    {"revision_mode", KEY_CHOICE, KEY_IN(zcl_config, revision_mode), .choices = revision_modes,
     .fallback = "legacy",
     .help = "Which ClusterRevision's format commands are sent in: the application's, the local cluster's, "
             "or the peer's. It is never later than the local cluster's. It matters only for clusters added "
             "through the C API, as the built-in ones have one revision."},
    {"response_timeout", KEY_DURATION, KEY_IN(zcl_config, response_timeout), .min = 1e3, .max = 3600e6,
     .fallback = "10s",
     .help =
         "How long a request waits for its response once it has been sent, unless its cluster sets a time."},
    {"acknowledge_reports", KEY_BOOL, KEY_IN(zcl_config, acknowledge_reports), .fallback = "true",
     .help = "Send attribute reports with APS acknowledgements and retries."},
    {"profile_reporting_limits", KEY_BOOL, KEY_IN(zcl_config, profile_reporting_limits), .fallback = "false",
     .help = "Refuse reporting intervals outside the profile's limits: a minimum of at least 1 s, and a "
             "maximum that is 0, or at least 60 s and above the minimum."},
    {0}};
