# What ./run package builds against, in place of conda-forge's global pinning. It is not in recipe/,
# where conda-smithy allows one such file.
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
