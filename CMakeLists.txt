cmake_minimum_required(VERSION 3.22)
# FindHDF5 needs the C language.
project(omegamap VERSION 0.2.0 LANGUAGES C CXX)

option(OMEGAMAP_TESTS "Build the tests" ON)
option(OMEGAMAP_WERROR "Treat compiler warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(cmake/layer.cmake)
include(cmake/dependencies.cmake)

# Each layer uses only those before it.
foreach(layer expr model flow linear outcome claims atlas survey api cli)
    if(EXISTS ${PROJECT_SOURCE_DIR}/src/${layer}/CMakeLists.txt)
        add_subdirectory(src/${layer})
    endif()
endforeach()

include(cmake/install.cmake)

if(OMEGAMAP_TESTS)
    enable_testing()
    add_subdirectory(tests)
    add_subdirectory(bench)
    add_subdirectory(analysis)
endif()
