find_package(hwy REQUIRED)

omegamap_layer(flow)
target_link_libraries(omegamap_flow PUBLIC omegamap_model Boost::headers PRIVATE hwy::hwy)
# A debug build of uBLAS would throw at a singular solve, whose step is simply refused.
target_compile_definitions(omegamap_flow PRIVATE BOOST_UBLAS_NDEBUG)
# Without Xbyak the equations are interpreted, with the same results.
find_path(XBYAK_INCLUDE_DIR xbyak/xbyak.h)
if(XBYAK_INCLUDE_DIR AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|amd64)$")
    target_include_directories(omegamap_flow SYSTEM PRIVATE ${XBYAK_INCLUDE_DIR})
    target_compile_definitions(omegamap_flow PRIVATE OMEGAMAP_XBYAK=1)
endif()
# Highway includes these files once per instruction set.
set_source_files_properties(kernels.cpp lane_machine.cpp space/kernels.cpp
    PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
