schema_version: 1

context:
  version: "0.1.0"
  graph_tool_version: "2.98"

package:
  name: gt-wsbm
  version: ${{ version }}

# For conda-forge, give the url and sha256 of the released sdist instead.
source:
  path: ..

build:
  number: 0
  skip:
    - win
    - match(python, "<3.11")
  script:
    - export CMAKE_GENERATOR=Ninja CMAKE_BUILD_PARALLEL_LEVEL=$CPU_COUNT
    - ${{ PYTHON }} -m pip install . -vv --no-deps --no-build-isolation
  python:
    entry_points:
      - gt-wsbm = gt_wsbm.cli:main

requirements:
  build:
    - ${{ compiler("cxx") }}
    - ${{ stdlib("c") }}
    - cmake >=3.24
    - ninja
  host:
    - python
    - pip
    - scikit-build-core >=1.1
    - graph-tool-base ==${{ graph_tool_version }}
    # Its run export pins Boost, and so selects the graph-tool that was built with it.
    - libboost-python-devel
  run:
    - python
    # graph-tool has no stable ABI, and no run exports.
    - graph-tool-base ==${{ graph_tool_version }}
    - cloudpickle >=2.2
    - numpy >=1.26.1
    - pandas >=2.1.1
    - scipy >=1.11.1
    - tqdm >=4.64
    # `gt-wsbm fit` draws. The graph-tool metapackage would bring these, but GTK too.
    - cairomm-1.16
    - pycairo
    - matplotlib-base >=3.8.1
    - pango
    - pygobject
  run_constraints:
    - scikit-learn >=1.6

tests:
  - python:
      imports:
        - gt_wsbm
        - gt_wsbm.plot
        - gt_wsbm.tl
      pip_check: true
  - package_contents:
      site_packages:
        - gt_wsbm/py.typed
        - gt_wsbm/_core.pyi
        - gt_wsbm/reporting/assets/page.html
  - script:
      - gt-wsbm check
      - python -c "from gt_wsbm import *"
      - gt-wsbm fit --collection lesmis --model geometric --seed 1 --out result
      - test -s result/hierarchy.pdf
      - test -s result/report.html

about:
  summary: Hierarchical groups of weighted networks, as a graph-tool plugin
  description: |
    gt-wsbm fits the weighted nested stochastic block model to a network. It finds how many groups
    and levels there are, chooses a model of the weights, and draws the result.
  license: LGPL-3.0-or-later
  license_file:
    - LICENSE
    - LICENSE.GPL
