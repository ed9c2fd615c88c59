#!/usr/bin/env bash
# Runs a compiler, and keeps a checksum of a precompiled header's sources: HEADER COMMAND ...
# ccache reads that in place of the header, which is slow to hash and differs in every build.
set -euo pipefail
header=$1
"${@:2}"
if [[ $header -nt $header.sum ]]; then
  # CMake's wrapper is left out, because it names the clone's folder.
  sed -e '1s/^[^:]*://' -e 's/\\$//' "$header.d" | xargs printf '%s\0' | grep -zv '/cmake_pch\.' |
    xargs -0 cat | sha256sum >"$header.sum"
fi
