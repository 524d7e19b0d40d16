#include "cli/tasim.h"
#include "ta_clusters/devices.h"
#include "turnstile.h"

static const zcl_device_cluster gate_clusters[] = {
    {0x0000, ZCL_SERVER, ZCL_USE_MANDATORY}, {0xfc10, ZCL_SERVER, ZCL_USE_MANDATORY}, {0}};
static const zcl_device_description gate = {"gate", TA_PROFILE, 0xbf00, .clusters = gate_clusters};

int main(int argc, char **argv)
{
    static const zcl_cluster_definition *const clusters[] = {&turnstile_cluster, NULL};
    static const zcl_device_description *const devices[] = {&gate, NULL};
    static const flow_type *const flow_types[] = {&visitors_flow, NULL};
    return tasim_main(argc, argv,
                      &(tasim_extension){.clusters = clusters, .devices = devices, .flow_types = flow_types});
}
