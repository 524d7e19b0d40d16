/* Preloaded into Slurm's daemons, which can only be told to listen on the address of the host's own name. */
#include <stddef.h>
#include <stdio.h>

int gethostname(char *name, size_t length);

int gethostname(char *name, size_t length)
{
    snprintf(name, length, "localhost");
    return 0;
}
