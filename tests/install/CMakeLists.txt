function(install_test name script)
    add_test(NAME Install.${name}
        COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${PROJECT_BINARY_DIR} ${ARGN})
    set_tests_properties(Install.${name} PROPERTIES LABELS install TIMEOUT 300 SKIP_RETURN_CODE 77)
endfunction()

install_test(prefix install.sh prefix)
install_test(deb install.sh deb)
set_tests_properties(Install.prefix Install.deb PROPERTIES RESOURCE_LOCK install_manifest)
install_test(python python.sh ${OMEGAMAP_PYTHON})
install_test(quickstart quickstart.sh)
