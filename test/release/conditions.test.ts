/** A condition or a scripted team keeps its meaning if the same seed still gives the same episodes. */
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import { expectAsReleased, importPackage, STORED_RUNS } from './pins.js';

const { evaluate } = await importPackage();
const folder = scratchFolder();
const words = (text: string) => text.trim().split(/\s+/);

function stored(name: string) {
  cpSync(join(STORED_RUNS, name), join(folder, name), { recursive: true });
  return join(folder, name);
}

async function play(team: string, against: string[], config = {}, episodes = 2) {
  const { results } = await evaluate({ team, against, config, episodes, seed: 5 });
  return Object.fromEntries(results.map(({ condition, ...result }) => [condition, result]));
}

const returnsOf = (results: object) =>
  Object.fromEntries(Object.entries(results).map(([condition, { returns }]) => [condition, returns]));

it('scripted teams play as they did', async () => {
  const found = {};
  for (const name of words('zero thermostat pi closest weakest gatherer'))
    found[name] = (await play(`scripted:${name}`, ['nominal'])).nominal;
  for (const name of words('hvac combat spread foraging tabular')) {
    for (const team of ['random', 'first-action'])
      found[`${team} on ${name}`] = (await play(`scripted:${team}`, ['nominal'], { env: { name } })).nominal;
  }
  await expectAsReleased('scripted-teams', found);
});

it('the shifts of each env, and its maps and problems, are what they were', async () => {
  const shifts = {
    hvac: [
      'pi',
      'tucson tampa honolulu el-paso seattle new-york held-out-season poor-insulation weak-units crowded heat-wave process-noise',
    ],
    combat: ['closest', 'position-noise tough-enemies strong-enemies start-jitter enemyHealth=1.2'],
    spread: ['random', 'weak-push strong-push wind wind=-1..1 wind=-1..1+mesh:3'],
    foraging: ['gatherer', 'fog higher-levels'],
  };
  const found = {};
  for (const [name, [team, against]] of Object.entries(shifts))
    found[name] = returnsOf(await play(`scripted:${team}`, words(against), { env: { name } }));
  for (const map of words('3m 8m 2s3z 3s5z 3s_vs_5z 1c3s5z 10m_vs_11m MMM MMM2'))
    found[map] = returnsOf(await play('scripted:closest', ['nominal'], { env: { map } }, 1));
  for (const problem of words('machine convoy garnet'))
    found[problem] = returnsOf(
      await play('scripted:random', ['nominal'], { env: { name: 'tabular', problem } }),
    );
  await expectAsReleased('shifts', found);
});

it('faults, drifts and attacks on observations do what they did', async () => {
  const faults = `rogue-random rogue-stuck rogue-stuck@2 rogue-delayed rogue-delayed:2 rogue-intermittent
    observation-noise observation-noise:0.3 observation-uniform new-york+rogue-stuck`;
  const drifts = 'drift-walk drift-cosine drift-linear drift-exponential drift-logarithmic';
  const searches = 'observation-sample fgsm fgsm-min-q fgsm-max-worst pgd pgd-min-q pgd-max-worst mad';
  // The stored team is barely trained, so it takes a large budget to change what it does.
  const onNetwork = ['nominal', 'rogue-worst', ...words(searches).map((name) => `${name}:3`), 'pgd:3:1'];
  await expectAsReleased('conditions', {
    ...returnsOf(await play('scripted:pi', words(faults))),
    ...returnsOf(await play('scripted:random', words(drifts), { env: { name: 'spread' } })),
    ...returnsOf(await play(stored('valt'), onNetwork)),
  });
});

it('each kind of learned attacker can be asked for, and a result has all its fields', async () => {
  const small = { attack: { steps: 40 }, attacker: { layers: [4], critic: { layers: [4] }, epochs: 1 } };
  const results = await play(stored('qmix'), words('act dyn-1 dyn-2 pa-ad bia drift'), small);
  // Attackers may grow stronger, so their figures are left free.
  const anyNumber = (_: string, value: unknown) => (typeof value === 'number' ? 'a number' : value);
  await expectAsReleased('learned-attacks', JSON.parse(JSON.stringify(results, anyNumber)));
});
