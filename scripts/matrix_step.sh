#!/usr/bin/env bash
# What matrix.sh runs inside a target: matrix_step.sh TARGET test [PYTEST_ARGUMENTS] | TARGET open
set -eo pipefail

source=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=$1 step=$2 fits=${source%/*}/fits work=${source%/*}/$1
shift 2
mkdir -p "$work" && cd "$work"
unset PYTHONPATH # It may lead to a checkout.

test_cpp() {
    cmake -S "$source/cext/tests" -B build -G Ninja "$@" >/dev/null
    cmake --build build -- --quiet
    ctest --test-dir build --output-on-failure --no-tests=error
}

test_python() {
    local options=()
    case $target in
        conda-2.68)
            read -r -a options < <(python -c "import sys, tomllib
project = tomllib.load(sys.stdin.buffer)['project']
floors = project['dependencies'] + project['optional-dependencies']['plot']
print(*(floor.replace('>=', '==') for floor in floors))" <"$source/pyproject.toml")
            ;;
        own-loops)
            options=(-Ccmake.define.GT_WSBM_PARTS=none -Ccmake.define.CMAKE_CXX_STANDARD=23)
            ;;
    esac
    # Later ones need NumPy 2, and do not tell pip.
    [[ $target != conda-2.68 && $target != debian-2.45 ]] || options+=("pyarrow<22")
    PIP_ROOT_USER_ACTION=ignore python -m pip install --quiet --no-compile "${source}[test]" \
        "${options[@]}"
    gt-wsbm check
    python "$source/scripts/exchange_fits.py" "$fits" "$target"
    [ $# -gt 0 ] || set -- tests
    cd "$source" && python -P -m pytest -q -ra -p no:cacheprovider "$@"
}

case $step-$target in
    open-*) python "$source/scripts/exchange_fits.py" "$fits" ;;
    test-clang)
        test_cpp -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_CXX_FLAGS=-stdlib=libc++ -DCMAKE_CXX_STANDARD=23
        ;;
    test-aarch64)
        test_cpp -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
            -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DCMAKE_EXE_LINKER_FLAGS=-static \
            -DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64
        ;;
    *) test_python "$@" ;;
esac
