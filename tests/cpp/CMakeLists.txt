add_executable(fastswarm_tests main.cpp api_test.cpp checkpoint_test.cpp front_test.cpp machine_test.cpp
                               math_test.cpp outputs_test.cpp traced_test.cpp variables_test.cpp)
target_link_libraries(fastswarm_tests PRIVATE fastswarm)
target_include_directories(fastswarm_tests PRIVATE ${fastswarm_SOURCE_DIR}/cpp/src)
target_compile_definitions(fastswarm_tests PRIVATE TEST_DATA="${fastswarm_SOURCE_DIR}/tests/data")
target_compile_options(fastswarm_tests PRIVATE -ffp-contract=off)  # the same objectives everywhere
set_target_properties(fastswarm_tests PROPERTIES UNITY_BUILD ON)
if("avx2" IN_LIST FASTSWARM_INSTRUCTION_SETS)
  target_compile_definitions(fastswarm_tests PRIVATE FASTSWARM_X86_KERNELS)
endif()
fastswarm_add_vector_sources(fastswarm_tests fast math_probe.cpp)
