# Makes conda-forge environments for ./run. Source it with $root set to the checkout.

# Conda's compilers and scripts break on spaces and quotes in an environment's path, so a checkout
# that has any keeps its environments in the user's cache.
environments=$root
if [[ $root == *[^[:alnum:]/._+-]* ]]; then
    environments=${XDG_CACHE_HOME:-$HOME/.cache}/gt-wsbm/$(cksum <<<"$root" | cut -d ' ' -f 1)
fi

# graph-tool is built for generic levels of x86-64. conda and rattler-build report the processor's
# own name instead, and a mirror may lack the package that maps it to a level.
for_this_processor() (
    has() { grep -qsw "$1" /proc/cpuinfo; }
    if has avx2 && has bmi2 && has fma; then
        export CONDA_OVERRIDE_ARCHSPEC=${CONDA_OVERRIDE_ARCHSPEC:-x86_64_v3}
    fi
    "$@"
)

# Written last, so that only a complete environment has it.
stamp_name=.made-from

fail() {
    echo "./run: $*" >&2
    exit 1
}

# The path without links, though its last parts need not exist yet.
absolute() {
    if [ -d "$1" ]; then
        (CDPATH='' cd -P -- "$1" && pwd)
    else
        local parent
        parent=$(absolute "$(dirname -- "$1")")
        echo "${parent%/}/$(basename -- "$1")"
    fi
}

find_manager() {
    local name fetched=$environments/build/bootstrap
    for name in micromamba mamba conda; do
        type -P "$name" && return
    done
    if [ ! -x "$fetched/micromamba" ]; then
        type -P python3 >/dev/null || fail "install one of micromamba, mamba, conda and python3"
        python3 "$root/scripts/get_micromamba.py" "$fetched" >&2 || return
    fi
    echo "$fetched/micromamba"
}

# read_lines ARRAY SCRIPT FILE: the lines that sed's SCRIPT prints of FILE.
read_lines() {
    IFS=$'\n' read -r -d '' -a "$1" < <(sed -n "$2" "$3") || true
}

# make_environment PREFIX FILE: makes it anew unless it was made from that file, in that place.
make_environment() {
    local prefix=$1 file=$2 manager packages
    local stamp=$prefix/$stamp_name
    { echo "$prefix" && cat "$file"; } | cmp -s - "$stamp" && return

    case $(uname -sm) in
        "Linux x86_64" | Darwin*) ;;
        *) fail "conda-forge has graph-tool only for Linux on x86-64 and for macOS." \
            "Install it from your system's packages, and gt-wsbm with pip: see docs/install.md" ;;
    esac
    if [[ $prefix != "$environments"/.conda && $prefix != "$environments"/build/* ]]; then
        [ -f "$stamp" ] || [ -z "$(ls -A "$prefix" 2>/dev/null)" ] ||
            fail "$prefix is not an environment that ./run made; remove it or change GT_WSBM_ENV"
    fi
    manager=$(find_manager) || exit
    echo "Making an environment in $prefix with ${manager##*/} (a few minutes) ..." >&2
    rm -rf "$prefix"
    mkdir -p "${prefix%/*}"
    # Not `env create`: it would add the user's channels, and its options differ between managers.
    read_lines packages 's/ *#.*//; /^dependencies:/,$ s/^  - *\([^:]*\)$/\1/p' "$file"
    for_this_processor "$manager" create --yes --quiet --prefix "$prefix" \
        --override-channels --channel conda-forge "${packages[@]}" >&2 </dev/null ||
        { rm -rf "$prefix" && fail "${manager##*/} could not make the environment"; }
    read_lines packages 's/ *#.*//; /^  - pip:/,$ s/^      - *//p' "$file"
    [ ${#packages[@]} = 0 ] ||
        "$prefix/bin/python" -m pip install --quiet --root-user-action ignore "${packages[@]}" >&2 ||
        fail "pip could not install ${packages[*]}"
    { echo "$prefix" && cat "$file"; } >"$stamp"
}

use_environment() {
    # What another environment has set would bring in its Python or its Boost.
    unset PYTHONHOME CPPFLAGS CXXFLAGS LDFLAGS
    export PATH=$1/bin:$PATH CONDA_PREFIX=$1 CMAKE_PREFIX_PATH=$1 PYTHONNOUSERSITE=1 CXX=$1/bin/g++
    [ "$(uname -s)" != Darwin ] || CXX=$1/bin/clang++
    # There is no GTK, since nothing here opens a window; graph-tool would say so each time.
    export PYTHONWARNINGS="${PYTHONWARNINGS:+$PYTHONWARNINGS,}ignore:Error importing Gtk module"
}
