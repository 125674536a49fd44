#!/usr/bin/env bash
# Builds and tests the conda package, into the channel build/channel.
set -euo pipefail

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
channel=$root/build/channel
source "$root/scripts/environments.sh"

variants=()
for version in "$@"; do
    if [[ ! $version =~ ^3\.[0-9]+$ ]]; then
        echo "usage: ./run package [PYTHON_VERSION ...]   (by default those in recipe/variants.yaml)"
        [[ $version == -h || $version == --help ]] && exit
        exit 2
    fi
    variants+=("\"$version\"")
done

tools=$environments/build/packaging-tools
make_environment "$tools" "$root/scripts/packaging.yml"

# The compilers cannot work under every path that a checkout may have.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$channel" "$work/output"
cp -R "$channel/." "$work/output"

options=(--recipe "$root/recipe/recipe.yaml" --variant-config "$root/recipe/variants.yaml")
if [ $# -gt 0 ]; then
    (IFS=, && echo "python: [${variants[*]}]") >"$work/python.yaml"
    options+=(--variant-config "$work/python.yaml")
fi
for_this_processor "$tools/bin/rattler-build" build "${options[@]}" \
    --channel conda-forge --output-dir "$work/output"

cp -R "$work/output/linux-64" "$work/output/noarch" "$channel"
chmod -R a+rX "$channel"
echo "To install: conda install -c $(printf %q "$channel") -c conda-forge gt-wsbm"
