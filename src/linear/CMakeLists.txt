find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

omegamap_layer(linear)
target_include_directories(omegamap_linear SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(omegamap_linear PUBLIC omegamap_flow Eigen3::Eigen)
