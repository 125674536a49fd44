cmake_minimum_required(VERSION 3.24)
project(gt_wsbm LANGUAGES NONE)

option(GT_WSBM_IN_PLACE "Put the extension in the source tree, as ./run does" OFF)
set(GT_WSBM_PARTS all CACHE STRING "The headers of graph-tool to try: see scripts/compile_loops.py")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

# C++ is enabled only once graph-tool is found, so that one message names all that is missing.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter)
include(scripts/graph_tool.cmake)
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
include(cext/sources.cmake)

# Three large units compile in half the time of thirty small ones, and inline across files.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# graph-tool loads with RTLD_GLOBAL; its copies of the templates must not replace ours.
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

file(GLOB LOOP_SOURCES CONFIGURE_DEPENDS cext/graph_tool/*.cc)
add_library(loops OBJECT ${LOOP_SOURCES})
target_link_libraries(loops PRIVATE graph_tool Python::Module)
# No OpenMP: graph-tool's loops then run serially, and an interrupt can be thrown through them.
target_compile_options(loops PRIVATE -Wno-unknown-pragmas)
set(launcher ${Python_EXECUTABLE} ${PROJECT_SOURCE_DIR}/scripts/compile_loops.py ${GT_WSBM_PARTS})
set_property(TARGET loops PROPERTY CXX_COMPILER_LAUNCHER ${launcher} ${CMAKE_CXX_COMPILER_LAUNCHER})

file(GLOB BINDING_SOURCES CONFIGURE_DEPENDS cext/python/*.cc)
Python_add_library(_core MODULE WITH_SOABI ${WSBM_SOURCES} ${BINDING_SOURCES})
target_link_libraries(_core PRIVATE loops boost_python)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  # Since GCC 13, <iostream> names this function, which nothing calls. With it, we could not load
  # after a wheel such as pyarrow's has brought in the system's older libstdc++.
  target_link_options(_core PRIVATE LINKER:--defsym=_ZSt21ios_base_library_initv=0)
endif()
set_target_properties(_core PROPERTIES UNITY_BUILD_MODE GROUP)
set_source_files_properties(${WSBM_SOURCES} PROPERTIES UNITY_GROUP core)
set_source_files_properties(${BINDING_SOURCES} PROPERTIES UNITY_GROUP bindings)

# What gt_wsbm/_installation.py compares with the installed graph-tool.
set(record ${PROJECT_BINARY_DIR}/_core.json)
file(CONFIGURE OUTPUT ${record}
     CONTENT [[{"graph-tool": "${GRAPH_TOOL_VERSION}", "Boost": "${GRAPH_TOOL_BOOST}"}]])

install(TARGETS _core DESTINATION gt_wsbm)
install(FILES ${record} DESTINATION gt_wsbm)

if(GT_WSBM_IN_PLACE)
  set(package ${PROJECT_SOURCE_DIR}/gt_wsbm)
  set(extension ${package}/_core.${Python_SOABI}.so)
  # Renaming leaves the old file whole for a process that has it loaded.
  add_custom_command(OUTPUT ${extension} ${package}/_core.json DEPENDS _core ${record} VERBATIM
    COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:_core> ${extension}.new
    COMMAND ${CMAKE_COMMAND} -E rename ${extension}.new ${extension}
    COMMAND ${CMAKE_COMMAND} -E copy ${record} ${package})
  add_custom_target(in_place ALL DEPENDS ${extension})
endif()
