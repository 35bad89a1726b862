target_sources(test_model PRIVATE ../fuzz/input.cpp)
target_compile_definitions(test_model PRIVATE FUZZ_SEEDS="${PROJECT_SOURCE_DIR}/tests/fuzz/seeds")
