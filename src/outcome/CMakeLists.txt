find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

omegamap_layer(outcome)
omegamap_compile_apart(omegamap_outcome ode space periodic)
target_include_directories(omegamap_outcome SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(omegamap_outcome PUBLIC omegamap_flow Eigen3::Eigen)
