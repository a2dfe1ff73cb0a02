import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { packagePath } from '../package-files.js';
import type { PageData } from './page-data.js';

/** By which a report is told from any other file. */
export const GENERATOR_TAG = '<meta name="generator" content="Phalanx">';

const escapeText = (text: string): string => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** The whole page. Users' text is in its title and its JSON alone, and its policy lets it load and run nothing else. */
export function htmlOf(data: PageData): string {
  const [script, style] = ['js', 'css'].map((ending) =>
    readFileSync(packagePath(`dist/report/page.${ending}`), 'utf8'),
  );
  const hash = createHash('sha256').update(script).digest('base64');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
${GENERATOR_TAG}
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>${escapeText(data.title)} · Phalanx</title>
<style>${style}</style>
</head>
<body>
<noscript>This report needs JavaScript. "phalanx export" writes its figures as CSV.</noscript>
<script id="data" type="application/json">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</body>
</html>
`;
}
