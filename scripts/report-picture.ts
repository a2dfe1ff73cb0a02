/**
 * Draws docs/report.png: the report of a sweep or a run, with its sections side by side. It needs Chromium.
 *   npm run picture -- <dir>
 */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { writeReport } from '../dist/report/write-report.js';
import { launchBrowser } from '../test/support/browser.js';

const SIDE_BY_SIDE = `
  body { max-width: none; padding: 0 32px; }
  header { padding-top: 24px; }
  main { display: grid; grid-template-columns: 1fr 1fr; gap: 0 28px; align-items: start; }
  section { margin: 8px 0 20px; }
  .toolbar, .notices, .quiet, footer, section > .lead, #strength, #learning, #severity, #picks, #matrix { display: none; }
  section > h2 { margin: 0; }
  th, td { padding-inline: 8px; }
  #hardening { grid-row: 1 / 3; }
  #ranking, #audit > :not(h2, .card:first-of-type) { display: none; }`;

const [dir] = process.argv.slice(2);
if (!dir) throw new Error('Name a sweep or a run, as in: npm run picture -- runs/start');
const folder = mkdtempSync(join(tmpdir(), 'phalanx-picture-'));
const browser = await launchBrowser();
try {
  const page = await browser.newPage({ viewport: { width: 1640, height: 800 } });
  await page.goto(pathToFileURL(writeReport(dir, join(folder, 'report.html')).path).href);
  await page.addStyleTag({ content: SIDE_BY_SIDE });
  // Charts draw themselves again at their new widths.
  await page.waitForTimeout(2000);
  await page.screenshot({ path: 'docs/report.png', fullPage: true });
} finally {
  await browser.close();
  rmSync(folder, { recursive: true, force: true });
}
