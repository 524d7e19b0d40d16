#!/usr/bin/env bash
# Usage: use_prefix.sh PREFIX
# Uses every part of an installed tasim, and nothing of the source tree.
set -euo pipefail
trap 'echo "use_prefix.sh:$LINENO: failed: $BASH_COMMAND" >&2' ERR
prefix=$1
share=$prefix/share
tasim=$prefix/bin/tasim
cc=${CC:-cc}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# The program, with a scenario that reads data files.
"$tasim" check "$share"/tasim/scenarios/*.yaml >/dev/null 2>check.log || { cat check.log >&2 && exit 1; }
"$tasim" run "$share/tasim/scenarios/data-sharing.yaml" --out out >/dev/null
"$tasim" report out >/dev/null
grep -q 'Chart\.js' out/report.html
"$tasim" decode out >frames.txt
test -s frames.txt

# What the program wrote about itself.
"$tasim" wireshark --print-plugin | cmp - "$share/tasim/wireshark/tasim.lua"
gzip -cdf "$share"/man/man1/tasim.1* >tasim.1
grep -qF '\-\-no\-trace' tasim.1
bash -n "$share/bash-completion/completions/tasim"
grep -q no-trace "$share"/zsh/*/_tasim
grep -q no-trace "$share/fish/vendor_completions.d/tasim.fish"
test -s "$share/doc/tasim/docs/../examples/custom-cluster/main.c"

# Each header that the manual names is there, and each that is there compiles alone.
PKG_CONFIG_PATH=$(dirname "$(compgen -G "$prefix/lib*/pkgconfig/tasim.pc" ||
    compgen -G "$prefix/lib/*/pkgconfig/tasim.pc")")${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
export PKG_CONFIG_PATH
read -ra cflags < <(pkg-config --cflags tasim)
read -ra libs < <(pkg-config --libs tasim)
mapfile -t headers < <(find "$prefix/include/tasim" -name '*.h')
printf '%s\n' "${headers[@]}" >headers.txt
grep -oE '[a-z_/]+\.h\b' "$share/doc/tasim/docs/c-api.md" | while read -r header; do
    grep -q "/$header$" headers.txt || { echo "$header is not installed" >&2 && exit 1; }
done
test "$(grep -c internal headers.txt)" = 0
"$cc" -std=c17 -Wall -Wextra -Werror -fsyntax-only "${cflags[@]}" "${headers[@]}"

# The example of the C API, built both ways.
cp -r "$share/tasim/examples/custom-cluster" example
"$cc" example/*.c "${cflags[@]}" "${libs[@]}" -o by_pkg_config
cmake -S example -B by_cmake -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
cmake --build by_cmake >/dev/null
./by_pkg_config run example/turnstile.yaml --out first >/dev/null
by_cmake/tasim_turnstile run example/turnstile.yaml --out second >/dev/null
grep -q '"turned_away": 3' first/results.json
cmp first/results.json second/results.json
echo "tasim works in $prefix"
