/**
 * The values that differ from the release's on purpose, because the release's were wrong. The fixtures are never edited.
 * `at` is the path that a failing pin prints, and `now` is the value that is pinned in its place.
 */
export const CORRECTIONS: readonly { at: string; now: unknown; reason: string }[] = [];
