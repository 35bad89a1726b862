find_program(OMEGAMAP_PYTHON python3 HINTS /usr/bin)
file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
foreach(page ${pages})
    get_filename_component(name ${page} NAME_WE)
    add_test(NAME Manual.${name}
        COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run_page.sh ${page} $<TARGET_FILE:omegamap> ${OMEGAMAP_PYTHON})
    set_tests_properties(Manual.${name} PROPERTIES LABELS docs TIMEOUT 600)
endforeach()
