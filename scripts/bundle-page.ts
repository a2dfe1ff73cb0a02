/** Bundles the report's browser code and its style into dist/report, with the licence of each library in it. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

const { outputFiles, metafile } = buildSync({
  entryPoints: ['main.ts', 'style.css'].map((file) => ({ in: `src/report/page/${file}`, out: 'page' })),
  outdir: 'dist/report',
  bundle: true,
  minify: true,
  format: 'iife',
  target: 'es2022',
  metafile: true,
  write: false,
});

const bundled = Object.entries(metafile.outputs['dist/report/page.js'].inputs).filter(
  ([, input]) => input.bytesInOutput > 0,
);
const packages = new Set(bundled.flatMap(([path]) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
const licences = [...packages].sort().map((folder) => {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (!file) throw new Error(`${folder} has no licence file to ship with it.`);
  return `${folder.replace(/^.*node_modules\//, '')}\n${readFileSync(join(folder, file), 'utf8').trim()}`;
});

// A browser reads a carriage return as a line feed, which would change the hash in the page's policy.
const notice = `/*\n${licences.join('\n\n').replace(/\r|\*\//g, '')}\n*/\n`;
for (const { path, text } of outputFiles) writeFileSync(path, path.endsWith('.js') ? text + notice : text);
