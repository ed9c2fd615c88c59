#!/usr/bin/env bash
# Installs what is missing, builds, and runs the main example, or flitloom with the arguments.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

# Standard output is left to flitloom.
{
  "$root/scripts/setup.sh" build
  if [[ ! -f $root/build/build.ninja ]]; then
    cmake -S "$root" --preset release -DFLITLOOM_BUILD_TESTS=OFF
  fi
  cmake --build "$root/build" --target flitloom --parallel "$(nproc)"
} >&2

if (($# == 0)); then
  set -- run "$root/examples/mesh64-vc.toml" --engine synchronous
fi
exec "$root/build/bin/flitloom" "$@"
