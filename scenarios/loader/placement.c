#include "scenarios/loader/placement.h"

#include <math.h>
#include <string.h>

static void move_outward(double position[3], double radius, double turns)
{
    position[0] += radius * cos(2 * G_PI * turns);
    position[1] += radius * sin(2 * G_PI * turns);
}

/* Uniform by area, so it is the square of the radius that is uniform. */
static void scatter_over_annulus(const placement *layout, random_stream *stream, double position[3])
{
    double inner = layout->inner_radius * layout->inner_radius, outer = layout->radius * layout->radius;
    double radius = sqrt(inner + random_uniform(stream) * (outer - inner));
    move_outward(position, radius, random_uniform(stream));
}

static void place_in_grid(const placement *layout, uint32_t member, uint32_t count, double position[3])
{
    uint32_t columns = layout->columns ? MIN(layout->columns, count) : (uint32_t)ceil(sqrt(count));
    uint32_t rows = (count + columns - 1) / columns, row = member / columns, column = member % columns;
    position[0] += (column - (columns - 1) / 2.0) * layout->spacing;
    position[1] += (row - (rows - 1) / 2.0) * layout->spacing;
}

void placement_locate(const placement *layout, uint32_t member, uint32_t count, random_stream *stream,
                      double position[3])
{
    memcpy(position, layout->type == PLACEMENT_LINE ? layout->from : layout->center, sizeof layout->center);
    switch (layout->type) {
    case PLACEMENT_RING:
        move_outward(position, layout->radius, (double)member / count);
        break;
    case PLACEMENT_ANNULUS:
        scatter_over_annulus(layout, stream, position);
        break;
    case PLACEMENT_GRID:
        place_in_grid(layout, member, count, position);
        break;
    case PLACEMENT_LINE:
        position[0] += member * layout->spacing;
        for (size_t axis = 0; axis < 3 && layout->spacing == 0 && count > 1; axis++)
            position[axis] += (layout->to[axis] - layout->from[axis]) * member / (count - 1);
        break;
    case PLACEMENT_RANDOM:
        position[0] += (random_uniform(stream) - 0.5) * layout->width;
        position[1] += (random_uniform(stream) - 0.5) * layout->height;
        break;
    case PLACEMENT_LIST:
    case PLACEMENT_CSV:
        memcpy(position, (const double *)layout->positions.items + 3 * (size_t)member, sizeof layout->center);
        break;
    }
}
