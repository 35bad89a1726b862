# The system's own Python first, since that is where tests/run.sh installs xarray.
find_program(OMEGAMAP_PYTHON python3 HINTS /usr/bin)
add_test(NAME Analysis.Python COMMAND ${OMEGAMAP_PYTHON} -m pytest -p no:cacheprovider
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(Analysis.Python PROPERTIES LABELS analysis TIMEOUT 900
    ENVIRONMENT "OMEGAMAP=$<TARGET_FILE:omegamap>;OMP_NUM_THREADS=1")
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${PROJECT_SOURCE_DIR}/tests/local_mpi.cmake)
