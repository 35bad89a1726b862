# A project of its own, since libFuzzer needs Clang and only the first two layers. See run.sh.
cmake_minimum_required(VERSION 3.22)
project(omegamap_fuzz LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
get_filename_component(PROJECT_SOURCE_DIR ../.. ABSOLUTE)
include(${PROJECT_SOURCE_DIR}/cmake/layer.cmake)
add_compile_options(-O1 -g1 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)

find_package(fmt REQUIRED)
find_package(tomlplusplus REQUIRED)
# From its headers, so that toml++ is instrumented too and its assertions are on.
set_target_properties(tomlplusplus::tomlplusplus PROPERTIES
    INTERFACE_COMPILE_DEFINITIONS "" INTERFACE_COMPILE_OPTIONS "")
add_subdirectory(${PROJECT_SOURCE_DIR}/src/expr expr)
add_subdirectory(${PROJECT_SOURCE_DIR}/src/model model)

add_executable(fuzz_input input.cpp)
target_include_directories(fuzz_input PRIVATE ..)
target_link_libraries(fuzz_input PRIVATE omegamap_model)
target_link_options(fuzz_input PRIVATE -fsanitize=fuzzer,address,undefined)
