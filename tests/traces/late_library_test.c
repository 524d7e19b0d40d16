#include "late_libraries.h"
#include "tests/support/suite.h"
#include "traces/late_library.h"

#include <pcap/pcap.h>

#define FUNCTIONS(F) F(pcap_lib_version) F(pcap_datalink_name_to_val)

typedef struct {
    FUNCTIONS(LATE_POINTER)
} some_of_libpcap;

START_TEST(each_pointer_gets_its_own_function)
{
    some_of_libpcap library;
    ck_assert(late_library_bind(LIBPCAP_FILE, LATE_NAMES(FUNCTIONS), &library, NULL));
    assert_contains(library.pcap_lib_version(), "libpcap");
    ck_assert_int_eq(library.pcap_datalink_name_to_val("EN10MB"), DLT_EN10MB);
}
END_TEST

START_TEST(a_missing_library_or_function_is_named)
{
    some_of_libpcap library;
    g_autoptr(GError) error = NULL;
    ck_assert(!late_library_bind("libtasim-absent.so", LATE_NAMES(FUNCTIONS), &library, &error));
    assert_contains(error->message, "libtasim-absent.so");
    g_clear_error(&error);
    ck_assert(!late_library_bind(LIBSAMPLERATE_FILE, LATE_NAMES(FUNCTIONS), &library, &error));
    assert_contains(error->message, "pcap_lib_version");
}
END_TEST

void late_library_test(Suite *suite)
{
    TCase *tests = test_case(suite, "late_library");
    tcase_add_test(tests, each_pointer_gets_its_own_function);
    tcase_add_test(tests, a_missing_library_or_function_is_named);
}
