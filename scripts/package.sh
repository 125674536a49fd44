#!/usr/bin/env bash
# Builds and tests the conda package, into the channel build/channel.
set -eo pipefail

root=$(CDPATH='' cd -P "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
channel=$root/build/channel
source "$root/scripts/environments.sh"

pythons=() boosts=()
for version in "$@"; do
    case $version in
        3.[0-9][0-9]) pythons+=("\"$version\"") ;;
        1.[0-9][0-9]) boosts+=("$version") ;;
        *)
            echo "usage: ./run package [PYTHON_VERSION ...] [BOOST_VERSION ...]"
            echo "By default, those in scripts/variants.yaml and recipe/conda_build_config.yaml."
            [[ $version == -h || $version == --help ]] && exit
            exit 2
            ;;
    esac
done
[ ${#boosts[@]} -gt 0 ] ||
    read_lines boosts 's/^  - "\(.*\)"$/\1/p' "$root/recipe/conda_build_config.yaml"

tools=$environments/build/packaging-tools
make_environment "$tools" "$root/scripts/packaging.yml"

# The compilers cannot work under every path that a checkout may have.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$channel" "$work/output"
cp -R "$channel/." "$work/output"

build() {
    for_this_processor "$tools/bin/rattler-build" build --recipe "$root/recipe/recipe.yaml" \
        --ignore-recipe-variants --variant-config "$root/scripts/variants.yaml" \
        --variant-config "$work/chosen.yaml" --channel conda-forge --output-dir "$work/output" "$@"
}

built=
for boost in "${boosts[@]}"; do
    echo "libboost_python_devel: [\"$boost\"]" >"$work/chosen.yaml"
    [ ${#pythons[@]} = 0 ] || (IFS=, && echo "python: [${pythons[*]}]") >>"$work/chosen.yaml"
    # A mirror, or another platform, may lack graph-tool for some Boost.
    if build --render-only --with-solve >"$work/solving.log" 2>&1; then
        build
        built="$built $boost"
    else
        echo "Left out Boost $boost, for which the dependencies cannot be installed here." >&2
    fi
done
[ -n "$built" ] || { cat "$work/solving.log" >&2 && fail "no package could be built"; }

for index in "$work"/output/*/repodata.json; do
    cp -R "${index%/*}" "$channel"
done
chmod -R a+rX "$channel"
echo "Built for Boost$built."
echo "To install: conda install -c $(printf %q "$channel") -c conda-forge gt-wsbm"
