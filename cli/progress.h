/* One line of progress with the time left, on standard error, if that is a terminal and the work is long. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *label;
    int64_t started, shown; /* on the monotonic clock; `shown` is zero until the line first appears */
    bool on_terminal;
} progress_line;

progress_line progress_begin(const char *label);
/* Takes a progress_line; shaped as a callback. */
void progress_show(void *line, double fraction);
void progress_end(progress_line *line);

#endif
