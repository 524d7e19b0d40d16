target_sources(tasim_tests PRIVATE pattern.c random_scenario.c invariants.c)
