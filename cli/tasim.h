/* The whole command line as one call, so that a program can be tasim plus its own clusters and flows. */
#ifndef CLI_TASIM_H
#define CLI_TASIM_H

#include "scenarios/extension.h"

/* Returns the exit status. `extension` may be NULL. It works in the C locale, whatever the caller's. */
int tasim_main(int argc, char **argv, const tasim_extension *extension);

#endif
