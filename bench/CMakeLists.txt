# The program bench_NAME from each NAME.cpp; `cmake --build --preset release -t bench` builds all.
add_custom_target(bench)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
    get_filename_component(name ${source} NAME_WE)
    add_executable(bench_${name} EXCLUDE_FROM_ALL ${source})
    target_link_libraries(bench_${name} PRIVATE omegamap_survey Boost::headers fmt::fmt)
    omegamap_options(bench_${name})
    # What omegamap is compared with gets the compiler's best.
    target_compile_options(bench_${name} PRIVATE -O3 -march=native -ffp-contract=fast)
    add_dependencies(bench bench_${name})
endforeach()

# This one measures no speed, and needs neither MPI nor HDF5.
find_package(OpenMP REQUIRED COMPONENTS CXX)
set_property(TARGET bench_generated PROPERTY LINK_LIBRARIES generated_models OpenMP::OpenMP_CXX)

# Nor does this one. It shares its claims with a test.
set_property(TARGET bench_search PROPERTY LINK_LIBRARIES omegamap_claims fmt::fmt)
target_sources(bench_search PRIVATE ${PROJECT_SOURCE_DIR}/tests/claims/weakened.cpp)
target_include_directories(bench_search PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_compile_options(bench_search PRIVATE -O0)
