find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

# pip installs pybind11 to another folder for each build, which would outdate the last one's objects.
# These copies change only when a header does.
file(GLOB_RECURSE headers RELATIVE ${pybind11_INCLUDE_DIR} ${pybind11_INCLUDE_DIR}/pybind11/*.h)
foreach(header IN LISTS headers)
  configure_file(${pybind11_INCLUDE_DIR}/${header} include/${header} COPYONLY)
endforeach()
set_target_properties(pybind11::pybind11_headers PROPERTIES INTERFACE_INCLUDE_DIRECTORIES
                                                            ${CMAKE_CURRENT_BINARY_DIR}/include)

pybind11_add_module(_core NO_EXTRAS module.cpp domain.cpp methods.cpp functions.cpp objectives.cpp
                    options.cpp traced.cpp engine.cpp compatibility.cpp study.cpp)
target_link_libraries(_core PRIVATE fastswarm)
target_include_directories(_core PRIVATE ../src)
target_compile_definitions(_core PRIVATE FASTSWARM_VERSION="${PROJECT_VERSION}")
# -O3 makes no call faster, and -O1 makes short ones slower.
target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O2>)
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
install(TARGETS _core DESTINATION fastswarm)
if(MINGW)
  target_link_options(_core PRIVATE -static)  # Python does not look for DLLs on the PATH
endif()
