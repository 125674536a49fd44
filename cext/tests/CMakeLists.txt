# The core's own tests: no Python, no graph-tool. `./run test-cpp` builds them under sanitizers.
cmake_minimum_required(VERSION 3.24)
project(gt_wsbm_tests LANGUAGES CXX)

set(SANITIZERS "" CACHE STRING "For example address,undefined or thread")
include(../sources.cmake)
find_package(doctest REQUIRED)

add_compile_options(-O1 -g1 -D_GLIBCXX_ASSERTIONS)
if(SANITIZERS)
  add_compile_options(-fsanitize=${SANITIZERS} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${SANITIZERS})
endif()

file(GLOB TEST_SOURCES CONFIGURE_DEPENDS *.cc)
add_executable(core_tests ${WSBM_SOURCES} ${TEST_SOURCES})
target_link_libraries(core_tests PRIVATE doctest::doctest)
# Sanitizers make each standard header slow to compile, so compile them few times.
set_target_properties(core_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(main.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

enable_testing()
if(SANITIZERS STREQUAL "thread")
  add_test(NAME threads COMMAND core_tests --test-suite=threads)
else()
  foreach(suite support core sampling search)
    add_test(NAME ${suite} COMMAND core_tests --test-suite=${suite})
  endforeach()
endif()
