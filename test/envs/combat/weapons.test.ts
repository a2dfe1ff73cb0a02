import { describe, expect, test } from 'vitest';
import type { Battle } from '../../../src/envs/combat/battle.js';
import { FIRST_TARGET, STOP } from '../../../src/envs/combat/rules.js';
import { battleOf, tick, type Spot } from './arena.js';

/** The first ally is told to attack the first enemy. The enemies hold still and never fire. */
function firingRange(shooter: Spot, ...enemies: Spot[]): Battle {
  const battle = battleOf([shooter], enemies);
  battle.order(battle.allies[0], FIRST_TARGET);
  for (const enemy of battle.enemies) {
    Object.assign(enemy, { speed: 0, cooldown: Infinity });
  }
  return battle;
}

describe('shots', () => {
  test.each([
    // attacker, victim, its shield before, then its shield and health after one shot
    ['marine', 'marine', 0, 0, 39],
    ['marine', 'medivac', 0, 0, 145],
    ['marine', 'spine-crawler', 0, 0, 296],
    ['marine', 'stalker', 80, 74, 80],
    ['marine', 'stalker', 2, 0, 77],
    ['marine', 'stalker', 5.5, 0, 80],
    ['marauder', 'marine', 0, 0, 35],
    ['marauder', 'marauder', 0, 0, 106],
    ['stalker', 'zealot', 50, 37, 100],
    ['stalker', 'colossus', 150, 132, 200],
    ['zealot', 'zealot', 0, 0, 86],
    ['zealot', 'zealot', 10, 0, 95],
    ['colossus', 'zergling', 0, 0, 5],
    ['colossus', 'baneling', 0, 0, 10],
    ['zergling', 'marauder', 0, 0, 121],
    ['baneling', 'marauder', 0, 0, 46],
    ['spine-crawler', 'marauder', 0, 0, 96],
  ])('%s on %s with %d shield', (attacker, victim, before, shield, health) => {
    const battle = firingRange([attacker, 10, 16], [victim, 10.5, 16]);
    const [enemy] = battle.enemies;
    enemy.shield = before;
    tick(battle, 1, [battle.allies[0], enemy]);
    const regained = enemy.regeneration / 16;
    expect([enemy.shield, enemy.health]).toEqual([shield, health + regained]);
    expect(battle.earned).toBe(before - shield + enemy.maxHealth - health);
  });

  test.each([
    ['marine', 10],
    ['marauder', 18],
    ['stalker', 22],
    ['zealot', 14],
    ['colossus', 18],
    ['zergling', 8],
    ['spine-crawler', 22],
  ])('a %s fires every %d ticks', (attacker, ticks) => {
    const battle = firingRange([attacker, 10, 16], ['colossus', 11, 16]);
    tick(battle);
    const shot = battle.earned;
    tick(battle, ticks - 1);
    expect(battle.earned).toBe(shot);
    tick(battle);
    expect(battle.earned).toBe(2 * shot);
  });

  test('a kill pays once, and overkill nothing', () => {
    const battle = firingRange(['zealot', 10, 16], ['marine', 10.9, 16]);
    battle.enemies[0].health = 3;
    tick(battle);
    expect(battle.earned).toBe(13);
    expect(battle.livingEnemies).toEqual([]);
  });

  test('a rounding error in scaled health does not cost a shot', () => {
    const battle = firingRange(['marine', 10, 16], ['marine', 12, 16]);
    battle.enemies[0].health = 6 + 1e-14;
    tick(battle);
    expect(battle.livingEnemies).toEqual([]);
  });

  test('a shield comes back at 2 a second, from 10 seconds after the last hit', () => {
    const battle = firingRange(['marine', 10, 16], ['stalker', 12, 16]);
    const [stalker] = battle.enemies;
    tick(battle, 1, [stalker, battle.allies[0]]);
    battle.order(battle.allies[0], STOP);
    tick(battle, 159);
    expect(stalker.shield).toBe(74);
    tick(battle, 16);
    expect(stalker.shield).toBe(76);
    tick(battle, 100);
    expect(stalker.shield).toBe(80);
  });

  test('a zergling regains 0.38 health a second', () => {
    const battle = battleOf([['zergling', 10, 16]], [['post', 30, 16]]);
    battle.allies[0].health = 10;
    tick(battle, 16);
    expect(battle.allies[0].health).toBeCloseTo(10.38, 9);
  });
});

describe('the beam', () => {
  const damaged = (battle: Battle): number[] => battle.enemies.map((enemy) => enemy.maxHealth - enemy.health);

  test('lies across the line of fire', () => {
    const spots = [[0, 0], [0, 1.4], [0, -1.42], [0.52, -1], [-0.53, 1], [1, 0]]; // prettier-ignore
    // The line of fire is (0.6, 0.8).
    const posts = spots.map(([along, across]): Spot => {
      return ['post', 13 + 0.6 * along - 0.8 * across, 16 + 0.8 * along + 0.6 * across];
    });
    const battle = firingRange(['colossus', 10, 12], ...posts);
    tick(battle);
    expect(damaged(battle)).toEqual([30, 30, 0, 30, 0, 0]);
    expect(battle.earned).toBe(90);
  });

  test('misses a unit that was too far off when the tick began', () => {
    const battle = battleOf(
      [['colossus', 5, 16]],
      [
        ['post', 12, 16],
        ['zergling', 12.3, 17.45],
      ],
    );
    battle.order(battle.allies[0], FIRST_TARGET);
    tick(battle, 1, [...battle.enemies, ...battle.allies]);
    expect(battle.enemies[0].isWithin(1.4, battle.enemies[1])).toBe(true);
    expect(damaged(battle)).toEqual([30, 0]);
  });

  test('at a body hits those beside it, or nothing', () => {
    const battle = firingRange(['colossus', 10, 16], ['post', 15, 16], ['post', 15, 17], ['post', 25, 16]);
    battle.enemies[0].health = 1;
    tick(battle, 1 + 2 * 18);
    expect(battle.earned).toBe(11 + 55);
    expect(battle.allies[0].cooldown).toBe(1.07);
  });
});

describe('the blast', () => {
  test('kills the baneling and hits opponents out to 2.2 beyond their edge', () => {
    const battle = firingRange(
      ['baneling', 10, 16],
      ['post', 10.9, 16],
      ['post', 10, 18.57],
      ['post', 10, 13.42],
    );
    tick(battle);
    expect(battle.units.map((unit) => unit.health)).toEqual([0, 0, 0, 45]);
    expect(battle.earned).toBe(110);
  });

  test("of an enemy spares its friends, and pays the baneling's health with no bonus", () => {
    const battle = battleOf(
      [['marauder', 10, 16]],
      [
        ['baneling', 11, 16],
        ['post', 12, 16],
      ],
    );
    tick(battle);
    expect(battle.units.map((unit) => unit.health)).toEqual([46, 0, 45]);
    expect(battle.earned).toBe(30);
  });
});

describe('healing', () => {
  const ENERGY_A_TICK = 0.5625 / 16;

  function ward(health: number, energy = 50, enemy: Spot = ['post', 30, 16]) {
    const battle = battleOf(
      [
        ['medivac', 6, 16],
        ['marine', 10, 16],
      ],
      [enemy],
    );
    const [medivac, patient] = battle.allies;
    patient.health = health;
    medivac.energy = energy;
    battle.order(medivac, FIRST_TARGET + 1);
    return { battle, medivac, patient };
  }

  test('gives 9 health a second for 3 energy', () => {
    const { battle, medivac, patient } = ward(10);
    tick(battle, 16);
    expect([patient.health, medivac.energy]).toEqual([19, 47.5625]);
  });

  test('stops at full health, keeps its reserve and clears the target', () => {
    const { battle, medivac, patient } = ward(44.75);
    tick(battle, 2);
    expect([patient.health, medivac.reserve, medivac.target]).toEqual([45, 2.75, undefined]);
  });

  test('needs 5 energy to start', () => {
    const { battle, patient } = ward(10, 5 - 3 * ENERGY_A_TICK);
    tick(battle, 2);
    expect(patient.health).toBe(10);
    tick(battle);
    expect(patient.health).toBe(10.5625);
  });

  test('goes on with whatever energy there is', () => {
    const { battle, medivac, patient } = ward(10);
    tick(battle);
    medivac.energy = medivac.reserve = 0;
    tick(battle);
    expect(patient.health).toBe(10.5625 + 3 * ENERGY_A_TICK);
  });

  test('energy starts at 50 and stops at 200', () => {
    const { battle, medivac } = ward(45, 199.99);
    tick(battle);
    expect(medivac.energy).toBe(200);
    battle.reset(1, 1);
    expect(medivac.energy).toBe(50);
  });

  test('saves a patient killed earlier in the tick', () => {
    const { battle, medivac, patient } = ward(1, 50, ['marine', 14, 16]);
    tick(battle, 1, [battle.enemies[0], patient, medivac]);
    expect([patient.alive, patient.health]).toEqual([true, 0.5625]);
  });

  test('is wasted on one that died in an earlier tick', () => {
    const { battle, medivac, patient } = ward(1, 50, ['marine', 14, 16]);
    tick(battle, 8, [medivac, patient, battle.enemies[0]]);
    expect(medivac.energy).toBe(48 + 8 * ENERGY_A_TICK);
    battle.enemies[0].health = 0;
    tick(battle);
    expect(battle.livingAllies).toEqual([medivac]);
  });
});
