#include "analysis/timing/check.h"

struct timing_monitor {
    world *world;
    frame_watch *watch;
    GArray *checks;
};

timing_monitor *timing_monitor_new(world *running)
{
    timing_monitor *monitor = g_new(timing_monitor, 1);
    *monitor = (timing_monitor){.world = running, .checks = g_array_new(FALSE, TRUE, sizeof(timing_check))};
    return monitor;
}

static timing_check *check_at(const timing_monitor *monitor, size_t index)
{
    return &g_array_index(monitor->checks, timing_check, index);
}

static void see(void *context, const watched_frame *frame)
{
    const timing_monitor *monitor = context;
    for (size_t i = 0; i < monitor->checks->len; i++)
        timing_check_see(check_at(monitor, i), frame);
}

size_t timing_monitor_add(timing_monitor *monitor, const timing_assertion *assertion)
{
    if (!monitor->watch)
        monitor->watch = frame_watch_new(monitor->world, see, monitor);
    unsigned index = monitor->checks->len;
    g_array_set_size(monitor->checks, index + 1);
    timing_check_start(check_at(monitor, index), assertion);
    return index;
}

json_t *timing_monitor_judge(const timing_monitor *monitor, size_t index)
{
    return timing_verdict(check_at(monitor, index), world_now(monitor->world));
}

void timing_monitor_free(timing_monitor *monitor)
{
    if (!monitor)
        return;
    for (size_t i = 0; i < monitor->checks->len; i++)
        timing_check_clear(check_at(monitor, i));
    g_array_unref(monitor->checks);
    frame_watch_free(monitor->watch);
    g_free(monitor);
}
