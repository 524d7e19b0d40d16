#!/usr/bin/env bash
# Usage: moved_prefix.sh BUILD_DIR
# Installs a finished build into a scratch prefix, moves that, and uses it.
set -euo pipefail
scratch=$(mktemp -d)
# An install rewrites the build's list of installed files, which may be that of a real install.
manifest=$1/install_manifest.txt
[[ ! -e $manifest ]] || mv "$manifest" "$scratch/manifest"
restore() {
    rm -f "$manifest"
    [[ ! -e $scratch/manifest ]] || mv "$scratch/manifest" "$manifest"
    rm -rf "$scratch"
}
trap restore EXIT

cmake --install "$1" --prefix "$scratch/first" >/dev/null
mv "$scratch/first" "$scratch/moved"
if grep -rlF "$scratch/first" "$scratch/moved"; then
    echo "these files name the prefix" >&2
    exit 1
fi
"$(dirname "$0")/use_prefix.sh" "$scratch/moved"
