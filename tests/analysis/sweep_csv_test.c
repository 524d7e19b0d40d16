#include "analysis/sweep/csv.h"
#include "tests/support/suite.h"

START_TEST(cells_are_safe_in_a_spreadsheet_and_read_back)
{
    const char *const texts[] = {"=1+1", "@x", "-2+3", "-3dBm", "'a'", "[1, 2]", "say \"hi\"\nthere", ""};
    g_autoptr(GString) table = g_string_new("");
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        csv_add_text(table, texts[i]);
    csv_end_row(table);
    ck_assert_str_eq(table->str, "'=1+1,'@x,'-2+3,-3dBm,''a',\"[1, 2]\",\"say \"\"hi\"\"\nthere\",\n");
    const char *cursor = table->str;
    g_autoptr(GPtrArray) cells = csv_read_row(&cursor);
    ck_assert_uint_eq(cells->len, G_N_ELEMENTS(texts));
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        ck_assert_str_eq(cells->pdata[i], texts[i]);
}

void sweep_csv_test(Suite *suite)
{
    tcase_add_test(test_case(suite, "cells"), cells_are_safe_in_a_spreadsheet_and_read_back);
}
