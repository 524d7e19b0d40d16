/* The tables behind the sections of a scenario file. Beside each is the struct that it fills. */
#ifndef SCENARIOS_KEYS_KEYS_H
#define SCENARIOS_KEYS_KEYS_H

#include "scenarios/loader/key.h"

extern const scenario_key radio_keys[];       /* radio_config */
extern const scenario_key mobility_keys[];    /* mobility_config */
extern const scenario_key energy_keys[];      /* energy_config */
extern const scenario_key environment_keys[]; /* environment_config */
extern const scenario_key mac_keys[];         /* mac_config */
extern const scenario_key nwk_keys[];         /* nwk_config */
extern const scenario_key aps_keys[];         /* aps_config */
extern const scenario_key network_keys[];     /* network_config */
extern const scenario_key zcl_keys[];         /* zcl_config */
extern const scenario_key im_keys[];          /* im_settings */

/* For a table's check: fails with the key's name followed by `cause`. */
static inline bool refuse_key(const document_node *written, const char *key, const char *cause,
                              GError **error)
{
    return document_fail(error, document_place(written, key), "%s %s", key, cause);
}

/* By stack_role, and NULL-terminated. */
extern const char *const node_role_names[];

/* A real stack's defaults, which replace ours and give way to any key that the scenario sets. */
typedef struct {
    const char *name, *help;
    const char *const *settings; /* "section.key=value", NULL-terminated */
} stack_preset;

/* Ends with a zeroed row. */
extern const stack_preset stack_presets[];

#endif
