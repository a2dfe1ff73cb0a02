import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { combat } from '../../../src/envs/combat/index.js';
import { loadScenario, parseScenario } from '../../../src/envs/combat/scenario.js';
import { InputError } from '../../../src/errors.js';
import { scratchFolder } from '../../support/cli.js';
import { begin, play, randomPolicy } from './arena.js';

const EXAMPLE = fileURLToPath(new URL('../../../examples/maps/ambush.yaml', import.meta.url));
const DUEL = { stepLimit: 10, allies: [{ type: 'marine' }], enemies: [{ type: 'marine' }] };

const folder = scratchFolder();

function write(name: string, map: unknown): string {
  const path = join(folder, name);
  writeFileSync(path, JSON.stringify(map));
  return path;
}

test('the example defines one type and changes another', () => {
  const { allies, enemies, goal } = loadScenario(EXAMPLE);
  expect(allies[0].type).toMatchObject({ health: 45, targets: ['ground', 'air'], range: 6, damage: 20 });
  expect(enemies[11].type).toMatchObject({ weapon: 'blast', damage: 20, bonus: { light: 15, armoured: 0 } });
  expect(goal).toEqual({ x: 9, y: 12 });
  const env = combat.prepare({ map: EXAMPLE })();
  expect(env.spec.labels).toEqual({ map: 'ambush.yaml' });
  expect([...play(env, randomPolicy(0), 0)].at(-1)?.status).toBe('terminated');
});

test("a map's change to a type does not reach other maps", () => {
  expect(parseScenario('a', { ...DUEL, units: { marine: { health: 1 } } }).allies[0].type.health).toBe(1);
  expect(loadScenario('3m').allies[0].type.health).toBe(45);
});

test('a file that spells out a built-in map plays like it', () => {
  const side = [{ type: 'marine', count: 3 }];
  const rewards = (map: string): number[] =>
    [...play(begin(map).env, randomPolicy(1), 1)].map((step) => step.reward);
  expect(rewards(write('copy.json', { stepLimit: 60, allies: side, enemies: side }))).toEqual(rewards('3m'));
});

test('a healer can be sent to every ally, even when there are fewer enemies', () => {
  const allies = [{ type: 'medivac' }, { type: 'marine', count: 2 }];
  const { view } = begin(parseScenario('a', { ...DUEL, allies }));
  expect(Array.from(view.masks![0])).toEqual([0, 1, 1, 1, 1, 1, 0, 1, 1]);
});

test('the state measures positions against the size of the map', () => {
  const { view } = begin(parseScenario('a', { ...DUEL, size: 64 }));
  expect(Array.from(view.state!).slice(2, 4)).toEqual([(9 - 32) / 64, (16 - 32) / 64]);
});

const marines = (count: number) => ({ type: 'marine', count });
const manyTypes = Object.fromEntries(Array.from({ length: 33 }, (_, n) => [`type${n}`, { base: 'marine' }]));

test.each<[object, string]>([
  [{ stepLimit: undefined }, 'stepLimit is missing.'],
  [{ stepLimit: 1e9 }, 'stepLimit cannot be 1000000000'],
  [{ steplimit: 5 }, 'Unknown key "steplimit". Did you mean "stepLimit"?'],
  [{ allies: [] }, 'allies cannot be []'],
  [{ allies: [marines(1.5)] }, 'allies.0.count cannot be 1.5'],
  [{ allies: [marines(40), marines(40)] }, 'allies: a side can have at most 64 units.'],
  [{ enemies: [marines(1), { type: 'zelot' }] }, 'enemies.1.type cannot be "zelot". Did you mean "zealot"?'],
  [{ enemies: [{ type: 'constructor' }] }, 'enemies.0.type cannot be "constructor"'],
  [{ walls: ['nort'] }, 'walls.0 cannot be "nort". Did you mean "north"?'],
  [{ size: 1000 }, 'size cannot be 1000'],
  [
    { ground: { east: 40 } },
    'ground.east cannot be 40: it must be above ground.west (0) and at most size (32).',
  ],
  [{ ground: { south: 30 } }, 'ground.north cannot be 24: it must be above ground.south (30)'],
  [{ enemyCentre: { x: 23, y: 25 } }, 'enemyCentre puts a unit at (23.00, 25.00), off the open ground.'],
  [{ goal: { x: 1, y: 1 } }, 'goal cannot be (1, 1)'],
  [{ units: manyTypes }, 'units: a map can define at most 32 unit types.'],
  [{ units: { marine: { health: 0 } } }, 'units.marine.health cannot be 0'],
  [{ units: { marine: { armor: 1 } } }, 'Unknown key "units.marine.armor". Did you mean "armour"?'],
  [{ units: { marine: { tags: ['armored'] } } }, 'units.marine.tags.0 cannot be "armored". Did you mean'],
  [{ units: { marine: { bonus: { heavy: 1 } } } }, 'Unknown key "units.marine.bonus.heavy"'],
  [{ units: { marine: { cooldown: 0 } } }, 'units.marine.cooldown: a unit that does not heal needs'],
  [{ units: { medivac: { weapon: 'shot' } } }, 'units.medivac.damage: a unit that does not heal needs'],
  [{ units: { tank: { health: 5 } } }, 'units.tank.speed is missing.'],
  [{ units: { tank: { base: 'stalkr' } } }, 'units.tank.base cannot be "stalkr". Did you mean "stalker"?'],
])('a bad file names the field: %#', (change, message) => {
  const map = write('bad.json', { ...DUEL, ...change });
  expect(() => combat.prepare({ map })).toThrow(InputError);
  expect(() => combat.prepare({ map })).toThrow(`In the map file ${map}: ${message}`);
});

test('a missing file is named', () => {
  const map = join(folder, 'absent.yaml');
  expect(() => combat.prepare({ map })).toThrow(`Cannot read the map file ${map}: there is no such file.`);
});
