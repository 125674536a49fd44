# What ./run package builds against. On conda-forge, the global pinning takes this file's place.
python: ["3.12", "3.13"]
libboost_python_devel: ["1.86"]
cxx_compiler: [gxx]
cxx_compiler_version: ["14"]
c_stdlib: [sysroot]
c_stdlib_version: ["2.17"]
