#include "cli/tasim.h"

int main(int argc, char **argv)
{
    return tasim_main(argc, argv, NULL);
}
