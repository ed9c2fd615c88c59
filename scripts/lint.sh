#!/usr/bin/env bash
# Runs the formatter, the linters and the type checker. Run scripts/test.sh first: clang-tidy reads
# how each file was compiled.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh lint

sources() { git ls-files -z --cached --others --exclude-standard -- "$@"; }

sources '*.cpp' '*.hpp' '*.h' | xargs -0 clang-format --dry-run --Werror
sources '*.sh' .ci/run | xargs -0 shellcheck
sources '*.py' | xargs -0 flake8
sources '*.py' ':!tests' | xargs -0 mypy --strict
sources '*.js' | xargs -0 /usr/bin/env NODE_PATH=/usr/share/nodejs eslint --format unix
sources '*.js' '*.ts' | xargs -0 tsc --noEmit --strict --allowJs --checkJs --target es2019
sources '*.cpp' | GLIBC_TUNABLES=glibc.malloc.hugetlb=1 xargs -0 python3 scripts/tidy.py build
