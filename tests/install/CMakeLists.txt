foreach(way prefix deb)
    add_test(NAME Install.${way}
        COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install.sh ${PROJECT_BINARY_DIR} ${way})
    set_tests_properties(Install.${way} PROPERTIES
        LABELS install TIMEOUT 300 SKIP_RETURN_CODE 77 RESOURCE_LOCK install_manifest)
endforeach()
