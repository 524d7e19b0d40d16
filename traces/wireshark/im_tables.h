/* The interaction model's part of the Wireshark plug-in. */
#ifndef TRACES_WIRESHARK_IM_TABLES_H
#define TRACES_WIRESHARK_IM_TABLES_H

#include <glib.h>

/* Appends the layouts of the actions and the Lua that interprets them, which needs CLUSTERS before it. */
void wireshark_append_interaction_model(GString *lua);

#endif
