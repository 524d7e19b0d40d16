#!/usr/bin/env bash
# Usage: from_clone.sh [--dpkg]
# Clones this repository's HEAD, builds, installs and packs it, deletes the checkout, and uses what is left.
# The .deb is only unpacked, unless --dpkg (as root) installs it on this system and purges it afterwards.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
case ${1:-} in
'') with_dpkg=false ;;
--dpkg) with_dpkg=true ;;
*) echo "Usage: $0 [--dpkg]" >&2 && exit 2 ;;
esac
if $with_dpkg && dpkg-query --status tasim &>/dev/null; then
    echo "the package tasim is installed already, and would be purged" >&2
    exit 2
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
checkout=$scratch/checkout

git clone -q "file://$(git -C "$here" rev-parse --show-toplevel)" "$checkout"
cmake -S "$checkout" -B "$checkout/build" -G Ninja >/dev/null
cmake --build "$checkout/build" -j "$(nproc)" | tail -n 20
cmake --install "$checkout/build" --prefix "$scratch/prefix" >/dev/null
cpack --config "$checkout/build/CPackConfig.cmake" -B "$scratch/package"
rm -rf "$checkout"

deb=$(echo "$scratch"/package/tasim_*.deb)
dpkg-deb --field "$deb"
dpkg-deb --extract "$deb" "$scratch/unpacked"
if grep -rlF "$scratch" "$scratch/prefix" "$scratch/unpacked"; then
    echo "these files name a path of the build" >&2
    exit 1
fi
"$here/use_prefix.sh" "$scratch/prefix"
if ! $with_dpkg; then
    "$here/use_prefix.sh" "$scratch/unpacked/usr"
    exit
fi

trap 'dpkg --purge tasim; rm -rf "$scratch"' EXIT
# Container images often tell dpkg to leave documentation out.
dpkg --path-include='/usr/share/*' --install "$deb"
"$here/use_prefix.sh" /usr
dpkg --purge tasim
trap 'rm -rf "$scratch"' EXIT
if find /usr -iname '*tasim*' | grep .; then
    echo "the purge left these behind" >&2
    exit 1
fi
