# The environment that ./run package creates.
name: gt-wsbm-packaging
channels:
  - conda-forge
dependencies:
  - rattler-build
