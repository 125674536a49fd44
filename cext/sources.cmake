# The C++ that needs neither Python nor graph-tool, shared by the extension and by its tests.
set(folders support core terms edge_terms families search sampling)
list(TRANSFORM folders REPLACE ".+" "${CMAKE_CURRENT_LIST_DIR}/\\0/*.cc")
file(GLOB WSBM_SOURCES CONFIGURE_DEPENDS ${folders})

if(NOT CMAKE_CXX_STANDARD)
  set(CMAKE_CXX_STANDARD 17)
endif()
set(CMAKE_CXX_STANDARD_REQUIRED ON)
find_package(Threads REQUIRED)
link_libraries(Threads::Threads)
include_directories(${CMAKE_CURRENT_LIST_DIR})
# The exact sums rely on each operation being rounded as written: no fused multiply-add, and never
# -ffast-math. No -march either, since vector code is chosen at run time.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-trapping-math)
if(APPLE)
  # Apple's math.h declares lgamma_r only then.
  add_compile_definitions(_REENTRANT)
endif()
# GCC cannot tell that a batch is only read as far as it was filled.
add_compile_options(-Wall -Wextra -Wno-psabi $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
