cmake_minimum_required(VERSION 3.24)
project(gt_wsbm LANGUAGES CXX)

option(GT_WSBM_IN_PLACE "Put the extension in the source tree, as ./run does" OFF)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

include(cext/sources.cmake)
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GRAPH_TOOL REQUIRED graph-tool-py${Python_VERSION_MAJOR}.${Python_VERSION_MINOR})

file(GLOB BINDING_SOURCES CONFIGURE_DEPENDS cext/graph_tool/*.cc)
Python_add_library(_core MODULE WITH_SOABI ${WSBM_SOURCES} ${BINDING_SOURCES})
target_include_directories(_core SYSTEM PRIVATE ${GRAPH_TOOL_INCLUDE_DIRS})
target_link_libraries(_core PRIVATE ${GRAPH_TOOL_LINK_LIBRARIES})
target_compile_definitions(_core PRIVATE BOOST_ALLOW_DEPRECATED_HEADERS)
# No OpenMP: graph-tool's loops then run serially, and an interrupt can be thrown through them.
target_compile_options(_core PRIVATE -Wno-unknown-pragmas)
# graph-tool loads with RTLD_GLOBAL; its copies of the templates must not replace ours.
set_target_properties(_core PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)

if(GT_WSBM_IN_PLACE)
  # Renaming leaves the old file whole for a process that has it loaded.
  set(in_place ${PROJECT_SOURCE_DIR}/gt_wsbm/_core.${Python_SOABI}.so)
  add_custom_command(OUTPUT ${in_place} DEPENDS _core
    COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:_core> ${in_place}.new
    COMMAND ${CMAKE_COMMAND} -E rename ${in_place}.new ${in_place})
  add_custom_target(in_place ALL DEPENDS ${in_place})
endif()
install(TARGETS _core DESTINATION gt_wsbm)
