/* `tasim test scenarios/`, with a flow added that sends nothing and notes which clusters arrive by radio. */
#include "cli/tasim.h"
#include "scenarios/world/flow.h"
#include "stack/zcl/zcl.h"
#include "tests/support/suite.h"

#include <sys/mman.h>

/* TA Table 5.11. */
static const uint16_t clusters[] = {0x000b, 0x0016, 0x0615, 0x0900, 0x0901, 0x0902,
                                    0x0903, 0x0904, 0x0905, 0x0a01, 0x0a02};

/* One for each of those, in memory that the worker processes share. */
static bool *heard;

static void note(G_GNUC_UNUSED void *context, G_GNUC_UNUSED zcl_cluster *cluster, const zcl_message *message)
{
    for (size_t i = 0; i < G_N_ELEMENTS(clusters); i++)
        if (message->cluster_id == clusters[i] && message->hops > 0 && !message->origin.header.global)
            heard[i] = true;
}

static void *create(flow *running)
{
    return running;
}

static void node_started(G_GNUC_UNUSED void *state, world_node *node)
{
    static const zcl_listener listener = {.received = note};
    zcl_listen_to_endpoint(node->endpoint, &listener, NULL);
}

START_TEST(they_pass_and_put_every_cluster_on_the_air)
{
    static const scenario_key no_keys[] = {{0}};
    static const flow_type witness = {.name = "witness",
                                      .help = "Listens.",
                                      .keys = no_keys,
                                      .settings_size = 1,
                                      .create = create,
                                      .node_started = node_started};
    heard = mmap(NULL, G_N_ELEMENTS(clusters), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    ck_assert(heard != MAP_FAILED);
    char program[] = "tasim", command[] = "test", folder[] = "scenarios/",
         setting[] = "--set=traffic.witness.type=witness";
    char *argv[] = {program, command, folder, setting, NULL};
    tasim_extension extension = {.flow_types = (const flow_type *const[]){&witness, NULL}};
    ck_assert_int_eq(tasim_main(G_N_ELEMENTS(argv) - 1, argv, &extension), 0);
    for (size_t i = 0; i < G_N_ELEMENTS(clusters); i++)
        ck_assert_msg(heard[i], "no scenario puts the cluster 0x%04x on the air", clusters[i]);
}
END_TEST

void shipped_scenarios_test(Suite *suite)
{
    tcase_add_test(test_heavy_case(suite, "all"), they_pass_and_put_every_cluster_on_the_air);
}
