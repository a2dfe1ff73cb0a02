#!/usr/bin/env bash
# Lints, type-checks and tests the Python code. Run scripts/setup-python.sh first.
set -euo pipefail
cd "$(dirname "$0")"
PATH="$PWD/../.venv/bin:$PATH"

ruff format --check . ../examples/python ../scripts
ruff check . ../examples/python ../scripts
mypy
pytest --quiet
