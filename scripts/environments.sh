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
    if grep -qw avx2 /proc/cpuinfo && grep -qw bmi2 /proc/cpuinfo && grep -qw fma /proc/cpuinfo; then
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

# make_environment PREFIX FILE: makes it anew unless it was made from that file, in that place.
make_environment() {
    local prefix=$1 file=$2 manager packages
    local stamp=$prefix/$stamp_name
    { echo "$prefix" && cat "$file"; } | cmp -s - "$stamp" && return

    [ "$(uname -sm)" = "Linux x86_64" ] || fail "this needs Linux on x86-64; see docs/install.md"
    if [[ $prefix != "$environments"/.conda && $prefix != "$environments"/build/* ]]; then
        [ -f "$stamp" ] || [ -z "$(ls -A "$prefix" 2>/dev/null)" ] ||
            fail "$prefix is not an environment that ./run made; remove it or change GT_WSBM_ENV"
    fi
    manager=$(find_manager) || exit
    echo "Making an environment in $prefix with ${manager##*/} (a few minutes) ..." >&2
    rm -rf "$prefix"
    mkdir -p "${prefix%/*}"
    # Not `env create`: it would add the user's channels, and its options differ between managers.
    mapfile -t packages < <(sed -n 's/ *#.*//; /^dependencies:/,$ s/^  - *\([^:]*\)$/\1/p' "$file")
    for_this_processor "$manager" create --yes --quiet --prefix "$prefix" \
        --override-channels --channel conda-forge "${packages[@]}" >&2 </dev/null ||
        { rm -rf "$prefix" && fail "${manager##*/} could not make the environment"; }
    mapfile -t packages < <(sed -n 's/ *#.*//; /^  - pip:/,$ s/^      - *//p' "$file")
    [ ${#packages[@]} = 0 ] ||
        "$prefix/bin/python" -m pip install --quiet --root-user-action ignore "${packages[@]}" >&2 ||
        fail "pip could not install ${packages[*]}"
    { echo "$prefix" && cat "$file"; } >"$stamp"
}
