# Finds the graph-tool of the Python that is building, and the Boost that it was compiled against.
# Defines the target graph_tool, GRAPH_TOOL_VERSION and GRAPH_TOOL_BOOST, or stops with the one
# command that installs what is missing.

execute_process(COMMAND ${Python_EXECUTABLE} -P ${PROJECT_SOURCE_DIR}/gt_wsbm/_installation.py
                OUTPUT_VARIABLE description COMMAND_ERROR_IS_FATAL ANY)
foreach(key supported prefix folder version boost numpy)
  string(JSON found_${key} GET "${description}" ${key})
endforeach()

function(stop problem)
  set(boost "")
  if(found_boost AND found_version STREQUAL found_supported)
    set(boost "=${found_boost}")
  endif()
  message(FATAL_ERROR "${problem} In a conda environment, run:\n"
    "  conda install -c conda-forge graph-tool-base=${found_supported} cairomm-1.16 pycairo "
    "matplotlib-base libboost-devel${boost} libboost-python-devel${boost} cxx-compiler\n")
endfunction()

if(NOT found_folder OR NOT found_numpy)
  stop("gt-wsbm needs graph-tool, which pip cannot install, and ${Python_EXECUTABLE} has none.")
elseif(NOT found_version STREQUAL found_supported)
  stop("gt-wsbm builds against graph-tool ${found_supported}, not the installed ${found_version}.")
endif()

include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  stop("gt-wsbm needs a C++17 compiler.")
endif()
enable_language(CXX)

find_path(BOOST_HEADERS boost/python.hpp HINTS ${found_prefix}/include NO_CACHE)
find_library(BOOST_PYTHON boost_python${Python_VERSION_MAJOR}${Python_VERSION_MINOR}
             HINTS ${found_prefix}/lib NO_CACHE)
if(NOT BOOST_HEADERS OR NOT BOOST_PYTHON)
  stop("gt-wsbm needs the development files of Boost and Boost.Python.")
endif()
file(STRINGS ${BOOST_HEADERS}/boost/version.hpp line REGEX "^#define BOOST_LIB_VERSION")
string(REGEX REPLACE ".*\"([0-9]+)_([0-9]+).*" "\\1.\\2" GRAPH_TOOL_BOOST "${line}")
if(found_boost AND NOT found_boost STREQUAL GRAPH_TOOL_BOOST)
  stop("graph-tool uses Boost ${found_boost}, but ${BOOST_HEADERS} has Boost ${GRAPH_TOOL_BOOST}.")
endif()

set(GRAPH_TOOL_VERSION ${found_version})
set(headers ${found_folder}/include)
add_library(graph_tool INTERFACE IMPORTED)
target_include_directories(graph_tool INTERFACE
  ${BOOST_HEADERS} ${headers} ${headers}/boost-workaround ${headers}/pcg-cpp ${found_numpy})
target_link_libraries(graph_tool INTERFACE ${BOOST_PYTHON})
target_compile_definitions(graph_tool INTERFACE BOOST_ALLOW_DEPRECATED_HEADERS)
