# A temporary folder of its own: two mpiruns can remove a shared one from under each other.
add_test(NAME ParallelMap.OnThreeRanks
    COMMAND ${CMAKE_COMMAND} -E env TMPDIR=${CMAKE_CURRENT_BINARY_DIR}
        ${MPIEXEC_EXECUTABLE} -n 3 $<TARGET_FILE:test_survey> --gtest_filter=ParallelMap.*:Dispatch.*)
set_tests_properties(ParallelMap.OnThreeRanks PROPERTIES
    LABELS survey TIMEOUT 120 ENVIRONMENT "OMP_NUM_THREADS=2;ASAN_OPTIONS=detect_leaks=0")
