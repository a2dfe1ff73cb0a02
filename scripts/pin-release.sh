#!/usr/bin/env bash
# Runs test/release against a built copy of a release, and records what it does in test/release/fixtures/VERSION.
# A file that is there already is compared and never written again.
#   git worktree add ../released COMMIT && (cd ../released && npm ci)
#   scripts/pin-release.sh ../released
set -euo pipefail
PHALANX_RELEASE="$(realpath "${1:?Name the folder of a built release.}")"
export PHALANX_RELEASE
shift
cd "$(dirname "$0")/.."
npx vitest run --project unit --maxWorkers=1 "${@:-test/release}"
