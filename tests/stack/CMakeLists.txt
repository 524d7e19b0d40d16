# The MAC's indications are direct calls into NWK. These let support/mac_bench.c take them when a test drives a
# MAC that has no NWK layer above it.
foreach(indication data beacon associate poll)
    target_link_options(tasim_tests PRIVATE LINKER:--wrap=mac_${indication}_indication)
endforeach()
