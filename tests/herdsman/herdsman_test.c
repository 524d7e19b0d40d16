/* zigbee-herdsman parses frames of every command of the profile's clusters; compare.js judges the result. */
#include "test_paths.h"
#include "tests/support/command_samples.h"
#include "tests/support/program.h"
#include "traces/decoder/zcl_json.h"

#include <stdio.h>

#define REGISTERED(name) extern const zcl_cluster_definition name;
#include "registry/ta_clusters.def"
#undef REGISTERED

enum {
    SAMPLES = 40,
    MOST_DRAWS = 3000,
    LONGEST_FRAME = 1500
};

static void add_samples(json_t *samples, GRand *random, const zcl_cluster_definition *cluster,
                        const zcl_command *command)
{
    for (unsigned made = 0, draws = 0; made < SAMPLES; draws++) {
        if (draws == MOST_DRAWS)
            ck_abort_msg("%s of %s has no encoding", command->name, cluster->name);
        uint8_t bytes[LONGEST_FRAME];
        byte_writer frame = writer_over(bytes, sizeof bytes);
        zcl_arena arena = {0};
        decoded_zcl zcl = {.definition = cluster,
                           .command = command,
                           .record = command_sample(random, cluster, command, false, &frame, &arena)};
        if (zcl.record) {
            json_array_append_new(samples, json_pack("{ss si ss so so}", "cluster", cluster->name, "id",
                                                     cluster->id, "command", command->name, "frame",
                                                     octets_json(bytes, frame.length), "fields",
                                                     zcl_fields_json(&zcl, FOR_PROGRAMS)));
            made++;
        }
        zcl_arena_clear(&arena);
    }
}

static json_t *sample_every_command(void)
{
    static const zcl_cluster_definition *const clusters[] = {
#define REGISTERED(name) &(name),
#include "registry/ta_clusters.def"
#undef REGISTERED
    };
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    json_t *samples = json_array();
    for (size_t i = 0; i < G_N_ELEMENTS(clusters); i++)
        for (const zcl_command *command = clusters[i]->commands; command->name; command++)
            add_samples(samples, random, clusters[i], command);
    return samples;
}

static program_result *judge(const json_t *samples)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *path = scratch_path(folder, "samples.json");
    ck_assert_int_eq(json_dump_file(samples, path, JSON_COMPACT), 0);
    static const char installed[] = TEST_BUILD_DIR "/herdsman";
    return run_program("node", "tests/herdsman/compare.js", path, installed);
}

START_TEST(every_command_is_parsed_to_the_same_fields)
{
    json_t *samples = sample_every_command();
    g_autoptr(program_result) verdict = judge(samples);
    json_decref(samples);
    printf("%s", verdict->out);
    assert_exit(verdict, 0);
    assert_contains(verdict->out, "chatting: 16 commands");
    assert_contains(verdict->out, "voice: 7 commands");
}
END_TEST

START_TEST(two_fields_in_each_others_place_are_noticed)
{
    json_t *samples =
        json_pack("[{ss si ss ss s{si si}}]", "cluster", "chatting", "id", 0x0905, "command",
                  "LeaveChatRequest", "frame", "01000107000300", "fields", "U_ID", 7, "C_ID", 3);
    g_autoptr(program_result) verdict = judge(samples);
    json_decref(samples);
    assert_exit(verdict, 1);
    assert_contains(verdict->err, "U_ID is 7, but uID is 3");
}
END_TEST

void herdsman_test(Suite *suite)
{
    TCase *tests = test_heavy_case(suite, "node");
    tcase_add_test(tests, every_command_is_parsed_to_the_same_fields);
    tcase_add_test(tests, two_fields_in_each_others_place_are_noticed);
}
