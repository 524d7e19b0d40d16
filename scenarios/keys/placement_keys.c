#include "scenarios/keys/structure.h"
#include "scenarios/loader/input_limits.h"

static const char *const types[] = {[PLACEMENT_RING] = "ring",     [PLACEMENT_ANNULUS] = "annulus",
                                    [PLACEMENT_GRID] = "grid",     [PLACEMENT_LINE] = "line",
                                    [PLACEMENT_RANDOM] = "random", [PLACEMENT_LIST] = "list",
                                    [PLACEMENT_CSV] = "csv",       NULL};

/* The keys of each type, of which the first `needed` must be given. */
static const struct {
    const char *names[4];
    size_t needed;
} keys_of[] = {
    [PLACEMENT_RING] = {{"radius", "center"}, 1},
    [PLACEMENT_ANNULUS] = {{"radius", "inner_radius", "center"}, 1},
    [PLACEMENT_GRID] = {{"spacing", "columns", "center"}, 1},
    [PLACEMENT_LINE] = {{"from", "to", "spacing"}, 0},
    [PLACEMENT_RANDOM] = {{"width", "height", "center"}, 2},
    [PLACEMENT_LIST] = {{"positions"}, 1},
    [PLACEMENT_CSV] = {{"file"}, 1},
};

static bool applies(placement_type type, const char *name)
{
    for (const char *const *own = keys_of[type].names; *own; own++)
        if (names_match(*own, name))
            return true;
    return names_match(name, "type");
}

static bool check_placement(const void *values, const document_node *written, GError **error)
{
    const placement *layout = values;
    const char *type = types[layout->type];
    const char *const *names = keys_of[layout->type].names;
    for (size_t i = 0; i < written->count; i++) {
        if (applies(layout->type, written->keys[i]->text))
            continue;
        g_autofree char *own = g_strjoinv(", ", (char **)names);
        return document_fail(error, written->keys[i], "the %s placement has no '%s'; it takes %s", type,
                             written->keys[i]->text, own);
    }
    for (size_t i = 0; i < keys_of[layout->type].needed; i++)
        if (!document_find(written, names[i]))
            return document_fail(error, written, "the %s placement needs the key '%s'", type, names[i]);
    if (layout->type == PLACEMENT_LINE && !document_find(written, "to") == !document_find(written, "spacing"))
        return document_fail(error, written, "the line placement needs either 'to' or 'spacing'");
    if (layout->inner_radius > layout->radius)
        return document_fail(error, document_place(written, "inner_radius"),
                             "inner_radius is larger than radius");
    return true;
}

static const scenario_key position_key = {.type = KEY_POINT, .size = sizeof(double[3])};

#define LENGTH(member) KEY_REAL, KEY_IN(placement, member), .unit = UNIT_METRES, .max = LIMIT_METRES

const scenario_key placement_keys[] = {
    {"type", KEY_CHOICE, KEY_IN(placement, type), .choices = types, .required = true,
     .help = "Evenly round a ring, at random over an annulus, in a grid, along a line, at random over a "
             "rectangle, at listed positions, or at those of a CSV file."},
    {"center", KEY_POINT, KEY_IN(placement, center), .if_absent = "[0, 0]",
     .help = "The middle of a ring, annulus, grid or rectangle."},
    {"radius", LENGTH(radius), .if_absent = "needed by ring and annulus",
     .help = "Of a ring, or of the outer edge of an annulus."},
    {"inner_radius", LENGTH(inner_radius), .if_absent = "0m, a disc", .help = "Of the hole in an annulus."},
    {"spacing", LENGTH(spacing), .min = 0.001, .if_absent = "needed by grid",
     .help = "Between neighbours in a grid, or in a line that runs along x."},
    {"columns", KEY_INTEGER, KEY_IN(placement, columns), .min = 1, .max = LIMIT_NODES,
     .if_absent = "as near square as can be", .help = "Of a grid, which fills row by row."},
    {"from", KEY_POINT, KEY_IN(placement, from), .if_absent = "[0, 0]", .help = "The first node of a line."},
    {"to", KEY_POINT, KEY_IN(placement, to), .if_absent = "follows from `spacing`",
     .help = "The last node of a line."},
    {"width", LENGTH(width), .if_absent = "needed by random", .help = "Of the rectangle, along x."},
    {"height", LENGTH(height), .if_absent = "needed by random", .help = "Of the rectangle, along y."},
    {"positions", KEY_LIST, KEY_IN(placement, positions), .item = &position_key, .min = 1, .max = LIMIT_NODES,
     .if_absent = "needed by list", .help = "A position for each member."},
    {"file", KEY_FILE, KEY_IN(placement, file), .if_absent = "needed by csv",
     .help = "A table with a row for each member, and columns x, y and optionally z."},
    {.check = check_placement}};
