#include "cli/progress.h"

#include <glib.h>
#include <stdio.h>
#include <unistd.h>

enum {
    FIRST_AFTER_US = 500000,
    EVERY_US = 200000
};

progress_line progress_begin(const char *label)
{
    return (progress_line){label, g_get_monotonic_time(), 0, isatty(STDERR_FILENO) == 1};
}

void progress_show(void *line, double fraction)
{
    progress_line *progress = line;
    if (!progress->on_terminal || fraction <= 0)
        return;
    int64_t now = g_get_monotonic_time();
    if (now - progress->started < FIRST_AFTER_US || now - progress->shown < EVERY_US)
        return;
    progress->shown = now;
    long left = (long)((double)(now - progress->started) / G_USEC_PER_SEC * (1 - fraction) / fraction + 0.5);
    fprintf(stderr, "\r\033[K%s %3.0f %%, %ld:%02ld left", progress->label, fraction * 100, left / 60,
            left % 60);
}

void progress_end(progress_line *line)
{
    if (line->shown)
        fputs("\r\033[K", stderr);
    line->shown = 0;
}
