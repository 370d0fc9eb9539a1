cmake_minimum_required(VERSION 3.21...4.0)
project(fastswarm VERSION 0.2.0 LANGUAGES CXX)

option(FASTSWARM_OPENMP "Use OpenMP if the compiler has it" ON)
option(FASTSWARM_TESTS "Build the C++ tests" OFF)
option(FASTSWARM_BENCH "Build the C++ benchmarks" OFF)
option(FASTSWARM_WERROR "Turn on warnings, as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()
if(MSVC OR NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(
    FATAL_ERROR
      "fastswarm needs the vector extensions of GCC or Clang, which MSVC lacks. On Windows, put "
      "MinGW-w64 on the PATH and set CXX=g++ and CMAKE_GENERATOR=Ninja, or work under WSL.")
endif()
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
if(FASTSWARM_WERROR)
  add_compile_options(-Wall -Wextra -Werror)
endif()

add_subdirectory(cpp)
if(SKBUILD)
  add_subdirectory(cpp/python)
endif()
if(FASTSWARM_TESTS)
  add_subdirectory(tests/cpp)
endif()
if(FASTSWARM_BENCH)
  add_subdirectory(bench/cpp)
endif()
