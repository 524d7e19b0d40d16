/* Who is behind the network addresses in a player's game. */
#ifndef SCENARIOS_TRAFFIC_GAMING_COMPANY_H
#define SCENARIOS_TRAFFIC_GAMING_COMPANY_H

#include "scenarios/traffic/gaming/settings.h"

/* The other players. An address stays with its node when that takes another. */
typedef struct {
    uint16_t addresses[GAMING_MAX_PLAYERS];
    uint32_t nodes[GAMING_MAX_PLAYERS];
    size_t count;
} game_company;

/* Of uint32_t: the flow's players, then the other nodes with their GameID, who may well join their game. */
GArray *company_candidates(const scenario *plan, const gaming_settings *settings);
/* Follows a change of the list of players at `self`. */
void company_update(game_company *company, const world_node *self, const GArray *candidates);

#endif
