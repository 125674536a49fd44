# The development environment that ./run creates. graph-tool 2.98 exists for several Boost
# versions, and the extension must be compiled against the same one.
name: gt-wsbm
channels:
  - conda-forge
dependencies:
  - python=3.12
  # The graph-tool metapackage adds GTK and is not built for every CPU.
  - graph-tool-base=2.98
  - cairomm-1.16
  - pycairo
  - pango
  - pygobject
  - matplotlib-base
  - numpy
  - scipy
  - pandas
  - tqdm
  - cloudpickle
  # Build
  - libboost-devel=1.86
  - libboost-python-devel=1.86
  - cxx-compiler=1.11  # GCC 14, or clang on macOS
  - cmake
  - ninja
  - pkg-config
  - scikit-build-core>=1.1
  - pip
  # Optional features
  - numba
  - openpyxl
  - xlrd
  - odfpy
  - pyarrow
  - anndata>=0.11
  - networkx>=3.4
  - scikit-learn>=1.6
  - distributed
  # Tests
  - pytest
  - pytest-xdist
  - hypothesis
  - doctest
  - xlwt
  - python-igraph
  - arviz-stats-core
  # Lint and docs
  - ruff
  - mypy
  - clang-format
  - sphinx
  - myst-parser
  - furo
  - pip:
      - import-linter
      - pydot>=3  # conda-forge's brings GTK, which graph-tool takes seconds to import
