#include "tests/support/program.h"
#include "traces/output_folder.h"

#include <string.h>

static output_folder *stage(scratch *root, output_mode mode, const char *name, const char *text)
{
    output_folder *folder = output_folder_open(scratch_path(root, "out"), mode, NULL, NULL);
    ck_assert_ptr_nonnull(folder);
    ck_assert(output_folder_write(folder, name, text, strlen(text), NULL));
    return folder;
}

static void commit(scratch *root, output_mode mode, const char *name, const char *text)
{
    g_autoptr(output_folder) folder = stage(root, mode, name, text);
    ck_assert(output_folder_commit(folder, NULL));
}

START_TEST(a_new_result_replaces_only_our_own_files)
{
    g_autoptr(scratch) root = scratch_new();
    scratch_write(root, "out/notes.txt", "mine");
    commit(root, OUTPUT_REPLACE, "results.json", "first");
    commit(root, OUTPUT_ADD, "report.html", "of the first");
    ck_assert_str_eq(scratch_read(root, "out/results.json"), "first");
    commit(root, OUTPUT_REPLACE, "results.json", "second");
    ck_assert_str_eq(scratch_read(root, "out/results.json"), "second");
    ck_assert(!scratch_has(root, "out/report.html"));
    ck_assert_str_eq(scratch_read(root, "out/notes.txt"), "mine");
}
END_TEST

START_TEST(abandoned_work_changes_nothing)
{
    g_autoptr(scratch) root = scratch_new();
    output_folder_free(stage(root, OUTPUT_REPLACE, "results.json", "abandoned"));
    ck_assert(!scratch_has(root, "out"));
    commit(root, OUTPUT_REPLACE, "results.json", "first");
    output_folder_free(stage(root, OUTPUT_REPLACE, "results.json", "abandoned"));
    ck_assert_str_eq(scratch_read(root, "out/results.json"), "first");
}
END_TEST

START_TEST(a_file_edited_since_is_in_the_way)
{
    g_autoptr(scratch) root = scratch_new();
    commit(root, OUTPUT_REPLACE, "scenario.yaml", "seed: 1");
    scratch_write(root, "out/scenario.yaml", "seed: 2");
    g_autoptr(GError) error = NULL;
    ck_assert_ptr_null(output_folder_open(scratch_path(root, "out"), OUTPUT_REPLACE,
                                          (const char *const[]){"scenario.yaml", NULL}, &error));
    ck_assert(error->domain == OUTPUT_IN_THE_WAY);
    assert_contains(error->message, "out/scenario.yaml");
}
END_TEST

START_TEST(a_file_that_appears_during_the_work_is_kept_and_so_is_the_work)
{
    g_autoptr(scratch) root = scratch_new();
    g_autoptr(output_folder) folder = stage(root, OUTPUT_REPLACE, "call.wav", "ours");
    scratch_write(root, "out/call.wav", "theirs");
    g_autoptr(GError) error = NULL;
    ck_assert(!output_folder_commit(folder, &error));
    ck_assert_str_eq(scratch_read(root, "out/call.wav"), "theirs");
    assert_contains(error->message, "kept in");
}
END_TEST

START_TEST(names_cannot_leave_the_folder)
{
    g_autofree char *safe = output_safe_name("../a/\nb é");
    ck_assert_str_eq(safe, "_._a__b é");
}
END_TEST

void output_folder_test(Suite *suite)
{
    TCase *tests = test_case(suite, "commit");
    tcase_add_test(tests, a_new_result_replaces_only_our_own_files);
    tcase_add_test(tests, abandoned_work_changes_nothing);
    tcase_add_test(tests, a_file_edited_since_is_in_the_way);
    tcase_add_test(tests, a_file_that_appears_during_the_work_is_kept_and_so_is_the_work);
    tcase_add_test(tests, names_cannot_leave_the_folder);
}
