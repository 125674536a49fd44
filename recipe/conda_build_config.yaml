# Each Boost that graph-tool 2.98 is built for.
libboost_python_devel:
  - "1.86"
  - "1.88"
  - "1.90"
