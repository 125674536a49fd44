# What ./run package builds against. On conda-forge, the global pinning takes this file's place, but
# for libboost_python_devel, which conda_build_config.yaml keeps.
python: ["3.12", "3.13"]
cxx_compiler:
  - if: osx
    then: clangxx
    else: gxx
cxx_compiler_version:
  - if: osx
    then: "19"
    else: "14"
c_stdlib:
  - if: osx
    then: macosx_deployment_target
    else: sysroot
c_stdlib_version:
  - if: osx
    then: "11.0"
    else: "2.17"
