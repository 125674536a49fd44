# Finds the graph-tool of the Python that is building, and the Boost that it was compiled against.
# Defines the targets graph_tool and boost_python, GRAPH_TOOL_VERSION and GRAPH_TOOL_BOOST, or stops
# with the one command that installs what is missing.

execute_process(COMMAND ${Python_EXECUTABLE} -P ${PROJECT_SOURCE_DIR}/gt_wsbm/_installation.py
                OUTPUT_VARIABLE description COMMAND_ERROR_IS_FATAL ANY)
foreach(key prefix folder version boost standard numpy remedy)
  string(JSON found_${key} GET "${description}" ${key})
endforeach()

function(stop problem)
  message(FATAL_ERROR "${problem} Run:\n  ${found_remedy}\n")
endfunction()

if(NOT found_folder)
  stop("gt-wsbm needs graph-tool, which pip cannot install, and ${Python_EXECUTABLE} has none.")
endif()

include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  stop("gt-wsbm needs a C++ compiler.")
endif()
enable_language(CXX)

# graph-tool's headers need the standard that it was compiled in. A compiler that is too old for
# that goes on without them.
if(NOT CMAKE_CXX_STANDARD AND cxx_std_${found_standard} IN_LIST CMAKE_CXX_COMPILE_FEATURES)
  set(CMAKE_CXX_STANDARD ${found_standard})
endif()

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

add_library(boost_python INTERFACE IMPORTED)
target_include_directories(boost_python INTERFACE ${BOOST_HEADERS})
target_link_libraries(boost_python INTERFACE ${BOOST_PYTHON})
target_compile_definitions(boost_python INTERFACE BOOST_ALLOW_DEPRECATED_HEADERS)

set(GRAPH_TOOL_VERSION ${found_version})
add_library(graph_tool INTERFACE IMPORTED)
target_link_libraries(graph_tool INTERFACE boost_python)
set(headers ${found_folder}/include)
foreach(folder ${headers} ${headers}/boost-workaround ${headers}/pcg-cpp ${found_numpy})
  if(EXISTS ${folder})
    target_include_directories(graph_tool INTERFACE ${folder})
  endif()
endforeach()
