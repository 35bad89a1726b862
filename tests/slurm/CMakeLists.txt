add_test(NAME Slurm.AJobRequeuesItselfAndFinishes
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/requeue.sh $<TARGET_FILE:omegamap>)
set_tests_properties(Slurm.AJobRequeuesItselfAndFinishes PROPERTIES
    LABELS slurm TIMEOUT 400 SKIP_RETURN_CODE 77 COST 100)
