#include "radio_model/config.h"
#include "scenarios/keys/keys.h"

static const char *const mobility_models[] = {"still", "waypoints", "random_waypoint", NULL};

static bool check_mobility(const void *values, const document_node *written, GError **error)
{
    const mobility_config *config = values;
    bool listed = config->model == MOBILITY_WAYPOINTS;
    bool random = config->model == MOBILITY_RANDOM_WAYPOINT;
    if (listed && config->waypoints.count == 0)
        return refuse_key(written, "waypoints", "must list at least one point, such as [[50, 0]]", error);
    if (random && config->area.count != 2)
        return refuse_key(written, "area", "must be two opposite corners, such as [[0, 0], [100, 50]]",
                          error);
    if (config->max_speed > 0 && config->max_speed < config->speed)
        return refuse_key(written, "max_speed", "must not be below speed", error);
    /* Saying `still` outright keeps a route for later, as when sweeping over the model. */
    if (config->model == MOBILITY_STILL && document_find(written, "model"))
        return true;
    if (!listed && (config->waypoints.count > 0 || config->repeat))
        return refuse_key(written, config->waypoints.count > 0 ? "waypoints" : "repeat",
                          "needs model: waypoints", error);
    if (!random && config->area.count > 0)
        return refuse_key(written, "area", "needs model: random_waypoint", error);
    return true;
}

static const scenario_key point_item = {"point", KEY_POINT, .size = sizeof(radio_point),
                                        .help = "A position."};

const scenario_key mobility_keys[] = {
    {"model", KEY_CHOICE, KEY_IN(mobility_config, model), .choices = mobility_models, .fallback = "still",
     .help = "From its position the node walks straight to each of waypoints in turn, or to one random point "
             "of area after another."},
    {"start", KEY_DURATION, KEY_IN(mobility_config, start), .fallback = "0s", .help = "When it sets off."},
    {"speed", KEY_REAL, KEY_IN(mobility_config, speed), .unit = UNIT_METRES_PER_SECOND, .min = 0.001,
     .max = 500, .fallback = "1.4m/s", .help = "Its speed, or with max_speed its lowest."},
    {"max_speed", KEY_REAL, KEY_IN(mobility_config, max_speed), .unit = UNIT_METRES_PER_SECOND, .min = 0.001,
     .max = 500, .if_absent = "always at speed",
     .help = "Each leg draws its speed uniformly between speed and this."},
    {"pause", KEY_DURATION, KEY_IN(mobility_config, pause), .fallback = "0s",
     .help = "How long it stays at each waypoint."},
    {"waypoints", KEY_LIST, KEY_IN(mobility_config, waypoints), .item = &point_item, .if_absent = "none",
     .help = "For waypoints: the positions to visit."},
    {"repeat", KEY_BOOL, KEY_IN(mobility_config, repeat), .fallback = "false",
     .help = "For waypoints: walk from the last to the first and go round again."},
    {"area", KEY_LIST, KEY_IN(mobility_config, area), .item = &point_item, .if_absent = "none",
     .help = "For random_waypoint: two opposite corners of the box in which it walks."},
    {.check = check_mobility}};
