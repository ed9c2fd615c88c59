#!/usr/bin/env bash
# Runs a compiler, and keeps a checksum beside its precompiled header: HEADER COMMAND ...
# ccache reads that in place of the header, which takes as long to hash as a small file to compile.
set -euo pipefail
header=$1
"${@:2}"
if [[ $header -nt $header.sum ]]; then
  sha1sum <"$header" >"$header.sum"
fi
