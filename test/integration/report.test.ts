import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';

import { writeReport } from '../../src/report/write-report.js';
import { launchBrowser } from '../support/browser.js';
import { launch, scratchFolder, startPhalanx } from '../support/cli.js';
import { ODD_NAMES, quickTeam, sweepHere, writeSweep } from '../support/sweeps.js';

const folder = scratchFolder();
const [out, report] = ['sweep', 'report.html'].map((name) => join(folder, name));
const small = {
  steps: 1600,
  episodesPerRound: 4,
  'team.network.layers': [8],
  'algorithm.critic.layers': [8],
};
const rogue = ['rogue-random'];
const file = writeSweep(join(folder, 'sweep.yaml'), {
  title: `</title>${ODD_NAMES[1]}`,
  seeds: [1, 2],
  set: { 'attack.steps': 200 },
  teams: {
    [ODD_NAMES[0]]: { preset: 'spread/mappo', set: small, pick: { 'algorithm.discount': [0.5, 0.9] } },
    [ODD_NAMES[1]]: {
      preset: 'spread/batpal',
      set: { ...small, 'batpal.types': 2, 'batpal.belief.width': 4 },
    },
    Random: 'scripted:random',
    PI: { scripted: 'pi', preset: 'hvac/qmix', against: rogue },
    Closest: { scripted: 'closest', preset: 'combat/2s3z-mappo', against: rogue },
    Gatherer: { scripted: 'gatherer', preset: 'foraging/mappo', against: rogue },
    Own: { ...quickTeam(), seeds: [1], against: rogue },
  },
  validation: { against: ['wind'], seeds: [1] },
  evaluation: {
    episodes: 4,
    against: ['nominal', 'wind', 'observation-noise:0.5', 'observation-noise:1', ...rogue],
  },
});

let browser: Browser;
let page: Page;
let trouble: string[] = [];

async function open(path: string, width = 1280) {
  const url = pathToFileURL(path).href;
  page = await browser.newPage({ viewport: { width, height: 800 } });
  page.on('console', (message) => trouble.push(message.text()));
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('dialog', (dialog) => trouble.push(dialog.message()));
  page.on('request', (request) => request.url() === url || trouble.push(request.url()));
  await page.goto(url);
}
const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
const csv = (name: string): Record<string, string>[] =>
  parse(readFileSync(join(out, 'exports', name)), { columns: true });

/** Checks that the numbers in a text are these, to the digits that it shows. */
function expectShown(text: string, values: string[]) {
  const shown = text.replaceAll('−', '-').match(/-?[\d.]+%?/g) ?? [];
  const expected = values.slice(0, values[1] === values[2] ? 1 : 3).map((value, i) => {
    const digits = /\.(\d+)/.exec(shown[i] ?? '')?.[1].length ?? 0;
    return shown[i]?.endsWith('%')
      ? `${(100 * Number(value)).toFixed(digits)}%`
      : Number(value).toFixed(digits);
  });
  expect(shown).toEqual(expected);
}

beforeAll(async () => {
  await sweepHere(file, out, 1);
  writeReport(out, join(folder, 'unfinished.html'));
  await sweepHere(file, out);
  expect((await startPhalanx(['report', out, '--out', report]).done).stdout).toBe(`${report}\n`);
  await startPhalanx(['export', out]).done;
  browser = await launchBrowser();
});
afterEach(async () => {
  await page.close();
  const found = trouble;
  trouble = [];
  expect(found).toEqual([]);
});
afterAll(() => browser?.close());

it("shows the CSV's numbers, and names as they were given", async () => {
  await open(report);
  const cellsOf = (selector: string) =>
    page
      .locator(selector)
      .evaluateAll((cells) =>
        cells.map((cell) => ({ ...cell.parentElement!.dataset, ...cell.dataset, text: cell.innerText })),
      );
  const named = (row: Record<string, string>, team?: string) =>
    row.task === 'spread' && row.team.replace(/^'=/, '=') === team;
  for (const [label, measure] of [
    ['Score', 'score'],
    ['Return', 'return'],
  ]) {
    await press(label);
    const matrix = await cellsOf('.matrix td');
    expect(matrix).toHaveLength(15);
    for (const { team, condition, text } of matrix) {
      const row = csv('conditions.csv').find(
        (each) => named(each, team) && each.condition === condition && each.measure === measure,
      )!;
      expectShown(text.replace(/(cost|worst victim) .*/s, ''), [row.value, row.low, row.high]);
      expect(text.includes('◆')).toBe(row.seen === 'false');
    }
    for (const [choice, scope] of [
      ['All 5 conditions', 'all'],
      ['3 unseen by any team', 'unseen'],
    ]) {
      await press(choice);
      const ranking = (await cellsOf('.ranking [data-statistic]')).filter(({ text }) => text !== '–');
      expect(ranking).toHaveLength(14);
      for (const { team, statistic, text } of ranking) {
        const row = csv('ranking.csv').find(
          (each) =>
            named(each, team) &&
            each.statistic === statistic &&
            each.measure === measure &&
            each.scope === scope,
        )!;
        expectShown(text, [row.value, row.low, row.high]);
        expect(await page.locator('.verdict').textContent()).toContain(row.leader.replace(/^'=/, '='));
      }
    }
  }
  expect(await page.title()).toBe(`</title>${ODD_NAMES[1]} · Phalanx`);
  expect(await page.locator('.ranking .name').allTextContents()).toEqual(expect.arrayContaining(ODD_NAMES));
  expect(await page.locator('img, b:text("three")').count()).toBe(0);
});

it("plays an episode of each env, with its victim and the teammates' beliefs", async () => {
  await open(report);
  const stage = page.locator('.panes > .canvas');
  await expect.poll(() => page.locator('.belief').count(), { timeout: 20_000 }).toBe(2);
  for (const task of ['spread', 'hvac', 'combat/2s3z', 'foraging/standard', 'meeting']) {
    await press(task);
    await page.getByLabel('Step').fill('0');
    await stage.locator('svg').first().waitFor();
    const start = await stage.innerHTML();
    expect(await stage.locator('.victim').count()).toBe(task === 'meeting' ? 0 : 1);
    expect(await page.locator('.facts').textContent()).toContain('Agent 0 is taken over');
    await press('Play');
    await expect
      .poll(async () => Number(await page.getByLabel('Step').inputValue()), { timeout: 20_000 })
      .toBeGreaterThan(1);
    expect(await stage.innerHTML()).not.toBe(start);
    expect(await page.locator('main').innerHTML()).not.toMatch(/NaN|undefined/);
  }
});

it('saves every chart as an SVG that stands alone, and fits a phone', async () => {
  await open(report, 375);
  const figures = await page.locator('figure').all();
  const titles = await Promise.all(figures.map((figure) => figure.getAttribute('aria-label')));
  expect(titles).toEqual([
    'Ranking',
    'Matrix',
    'observation-noise:x',
    'Learning curves',
    `Severities of ${ODD_NAMES[1]}`,
    'Episode',
  ]);
  for (const figure of figures) {
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      figure.getByText('Save SVG').click(),
    ]);
    const contents = await page.evaluate(
      (text) => {
        const drawing = new DOMParser().parseFromString(text, 'image/svg+xml');
        return ['parsererror', 'img', 'svg text', 'svg path'].map(
          (selector) => drawing.querySelector(selector) !== null,
        );
      },
      readFileSync(await download.path(), 'utf8'),
    );
    expect(contents).toEqual([false, false, true, true]);
  }
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
});

it('shows how far an unfinished sweep has come', async () => {
  await open(join(folder, 'unfinished.html'));
  expect(await page.locator('main').innerText()).toMatch(
    /unfinished: 1 of[^]*No team has been evaluated yet/,
  );
  await page.locator('#learning svg path').first().waitFor({ state: 'attached' });
});

it('stays under 10 MB with 200 runs', async () => {
  // In processes of their own, since the test runner's modules are several times slower.
  const script = "await (await import('./bench/large-sweep.ts')).makeLargeSweep(process.argv[1], 40, 5)";
  const [large, path] = ['large', 'large.html'].map((name) => join(folder, name));
  const made = await launch(process.execPath, ['--import=tsx', '--input-type=module', '-e', script, large])
    .done;
  expect(made.code, made.stderr).toBe(0);
  await startPhalanx(['report', join(large, 'sweep'), '--out', path]).done;
  expect(statSync(path).size).toBeLessThan(10e6);
  await open(path);
  expect(await page.locator('.eyebrow').innerText()).toContain('200 runs');
  expect(await page.locator('.ranking tbody tr').count()).toBe(40);
});
