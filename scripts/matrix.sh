#!/usr/bin/env bash
# Tests gt-wsbm as users install it, beside each graph-tool, and its C++ with other compilers.
set -eo pipefail

root=$(CDPATH='' cd -P "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
source "$root/scripts/environments.sh"
all="conda-2.98 conda-2.68 debian-2.45 debian-2.91 own-loops clang aarch64"

usage() {
    cat <<'USAGE'
usage: ./run matrix [TARGET ...] [-- PYTEST_ARGUMENTS]

  conda-2.98    conda-forge's graph-tool 2.98, with the newest of everything else
  conda-2.68    conda-forge's 2.68, with the oldest dependencies that pyproject.toml allows
  debian-2.45   Debian 12's graph-tool
  debian-2.91   Debian 13's graph-tool
  own-loops     2.98, built as C++23 and without any of its headers
  clang         the C++ tests with clang and libc++, as C++23
  aarch64       the C++ tests for aarch64, under qemu
  conda-newest  conda-forge's newest graph-tool; not run unless it is named

Each graph-tool gets a pip install, gt-wsbm check and the Python tests, and opens the fits that the
others saved. Debian's targets, clang and aarch64 need Linux, root and debootstrap.
All is kept in build/matrix, or in $GT_WSBM_MATRIX if that is set.
USAGE
}

targets=()
while [ $# -gt 0 ] && [ "$1" != -- ]; do
    case " $all conda-newest " in
        *" $1 "*) targets+=("$1") ;;
        *) usage && [[ $1 == -h || $1 == --help ]] && exit || exit 2 ;;
    esac
    shift
done
[ $# = 0 ] || shift
[ ${#targets[@]} -gt 0 ] || read -r -a targets <<<"$all"
matrix=$(absolute "${GT_WSBM_MATRIX:-$environments/build/matrix}")
shared=$matrix/shared

# in_conda NAME "PACKAGES" COMMAND...
in_conda() (
    local prefix=$matrix/$1 file=$matrix/$1.yml
    echo dependencies: >"$file"
    printf '  - %s\n' $2 cairomm-1.16 pycairo pango pygobject libboost-devel \
        libboost-python-devel cxx-compiler pip >>"$file"
    make_environment "$prefix" "$file"
    use_environment "$prefix"
    "${@:3}"
)

# in_debian SUITE "PACKAGES" COMMAND...
in_debian() (
    local system=$matrix/$1
    [ "$(id -u)" = 0 ] || fail "Debian's targets run in a chroot, which needs root"
    if [ ! -f "$system/$stamp_name" ]; then
        type -P debootstrap >/dev/null || fail "install debootstrap"
        rm -rf "$system"
        debootstrap --variant=minbase "$1" "$system" >/dev/null || exit
        touch "$system/$stamp_name"
    fi
    cp /etc/resolv.conf "$system/etc" && mkdir -p "$system$shared" "$system/host-certificates"
    cp /etc/ssl/certs/ca-certificates.crt "$system/host-certificates/all.crt"
    local inside='
        apt-get update -qq && apt-get install -qq --no-install-recommends $0 >/dev/null &&
            { [ -d /venv ] || python3 -m venv --system-site-packages /venv; } && exec "$@"'
    # The mounts belong to a namespace of their own, and end with it.
    unshare --mount sh -c '
        mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" &&
            mount --bind "$1" "$0$1" && shift && exec chroot "$0" "$@"' "$system" "$shared" \
        env -i HOME=/root LANG=C.UTF-8 PATH=/venv/bin:/usr/sbin:/usr/bin \
        DEBIAN_FRONTEND=noninteractive PIP_CERT=/host-certificates/all.crt \
        bash -c "$inside" "$2" "${@:3}"
)

# on TARGET STEP ARGUMENTS...: that step of matrix_step.sh, where the target is installed.
on() {
    local step=(bash "$shared/source/scripts/matrix_step.sh" "$@")
    local python="python3-graph-tool python3-dev python3-venv g++ libboost-python-dev
        libsparsehash-dev python3-gi-cairo gir1.2-gtk-3.0 chromium poppler-utils fonts-noto-core"
    local cpp="cmake ninja-build doctest-dev"
    case $1 in
        conda-2.98 | own-loops) in_conda "$1" "python=3.13 graph-tool-base=2.98" "${step[@]}" ;;
        conda-2.68) in_conda "$1" "python=3.11 graph-tool-base=2.68" "${step[@]}" ;;
        conda-newest) in_conda "$1" "graph-tool-base>=3" "${step[@]}" ;;
        debian-2.45) in_debian bookworm "$python" "${step[@]}" ;;
        debian-2.91) in_debian trixie "$python" "${step[@]}" ;;
        clang) in_debian trixie "$cpp clang libc++-dev libc++abi-dev python3-venv" "${step[@]}" ;;
        aarch64) in_debian trixie "$cpp g++-aarch64-linux-gnu qemu-user python3-venv" "${step[@]}" ;;
    esac
}

# A copy has no extension in it, so nothing can import the checkout by mistake.
rm -rf "$shared/source"
mkdir -p "$shared/source" "$shared/fits"
(cd "$root" && git ls-files -z --cached --others --exclude-standard | tar -c --null -T - -f -) |
    tar -x -C "$shared/source" -f -

failed=()
for target in "${targets[@]}"; do
    echo "== $target"
    on "$target" test "$@" || failed+=("$target")
done
for target in "${targets[@]}"; do
    if [ -f "$shared/fits/$target.wsbm" ]; then
        on "$target" open || failed+=("$target (opening the others' fits)")
    fi
done
[ ${#failed[@]} = 0 ] || fail "failed: ${failed[*]}"
echo "Passed: ${targets[*]}"
