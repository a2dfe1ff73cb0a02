#!/usr/bin/env bash
# Makes ./.venv, with phalanx-sim and all that its checks and the integration tests need.
# The pinned versions need Python 3.11 or later. Set PYTHON to choose the interpreter.
set -euo pipefail
cd "$(dirname "$0")/.."

[ -x .venv/bin/python ] || "${PYTHON:-python3}" -m venv .venv
.venv/bin/python -m pip install --quiet --no-deps --requirement python/requirements-dev.txt
.venv/bin/python -m pip install --quiet --no-deps --editable python
