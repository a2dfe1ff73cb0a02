import { expect, test } from 'vitest';
import { EAST, FIRST_TARGET, NORTH, SOUTH, STOP, WEST } from '../../../src/envs/combat/rules.js';
import { Random } from '../../../src/random.js';
import { battleOf, tick } from './arena.js';

test.each([
  ['marine', NORTH, 0, 1.575],
  ['marauder', SOUTH, 0, -1.575],
  ['medivac', EAST, 1.75, 0],
  ['stalker', WEST, -2.065, 0],
  ['zealot', STOP, 0, 0],
  ['spine-crawler', EAST, 0, 0],
])('in a step a %s with action %d moves by (%d, %d)', (type, action, dx, dy) => {
  const battle = battleOf([[type, 10, 16]], [['post', 30, 16]]);
  const [unit] = battle.allies;
  battle.order(unit, action);
  tick(battle, 8);
  expect(unit.x).toBeCloseTo(10 + dx, 4);
  expect(unit.y).toBeCloseTo(16 + dy, 4);
  expect([unit.x, unit.y]).toEqual([Math.fround(unit.x), Math.fround(unit.y)]);
});

test('a move ends 2 units away', () => {
  const battle = battleOf([['marine', 10, 16]], [['post', 30, 16]], { units: { marine: { speed: 8 } } });
  battle.order(battle.allies[0], EAST);
  tick(battle, 8);
  expect([battle.allies[0].x, battle.allies[0].standing]).toEqual([12, true]);
});

test('an attacker walks until the gap between the discs is its range, then stands and fires', () => {
  const battle = battleOf([['marine', 10, 16]], [['post', 16, 16]]);
  battle.order(battle.allies[0], FIRST_TARGET);
  tick(battle, 2);
  expect(battle.earned).toBe(0);
  tick(battle);
  expect(battle.earned).toBe(6);
  expect(battle.allies[0].x).toBeCloseTo(10 + (2 * 3.15) / 16, 5);
});

test('a unit follows a target that it cannot hit, without firing', () => {
  const battle = battleOf([['marauder', 10, 16]], [['balloon', 13, 16]]);
  battle.order(battle.allies[0], FIRST_TARGET);
  tick(battle, 8);
  expect(battle.allies[0].x).toBeCloseTo(11.575, 4);
  expect(battle.earned).toBe(0);
});

test('a shot lands even if the target left reach earlier in the tick', () => {
  const battle = battleOf([['stalker', 10, 16]], [['zealot', 11.2, 16]]);
  const [stalker, zealot] = battle.units;
  battle.order(stalker, WEST);
  tick(battle, 1, [stalker, zealot]);
  expect([zealot.reaches(stalker), stalker.shield]).toEqual([false, 64]);
});

test('an ally wastes its shot on a body, and picks no other target', () => {
  const battle = battleOf(
    [['marine', 10, 16]],
    [
      ['post', 13, 16],
      ['post', 12, 16],
    ],
  );
  const [marine, body, other] = battle.units;
  battle.order(marine, FIRST_TARGET);
  marine.cooldown = 2 / 16;
  body.health = 0;
  tick(battle, 2);
  expect([marine.cooldown, marine.target, other.health, battle.earned]).toEqual([0.61, undefined, 45, 0]);
});

test('either of two duellists is as likely to act first, and the dead do not fire', () => {
  const battle = battleOf([['marine', 10, 16]], [['marine', 13, 16]]);
  const random = new Random(1);
  let wins = 0;
  for (let duel = 0; duel < 400; duel++) {
    battle.reset(1, 1);
    for (const unit of battle.units) unit.health = 1;
    battle.order(battle.allies[0], FIRST_TARGET);
    battle.tick(random);
    expect(battle.livingAllies.length + battle.livingEnemies.length).toBe(1);
    wins += battle.livingAllies.length;
  }
  // The standard deviation is 10.
  expect(Math.abs(wins - 200)).toBeLessThan(35);
});
