import { describe, expect, test } from 'vitest';
import type { Battle } from '../../../src/envs/combat/battle.js';
import { FIRST_TARGET } from '../../../src/envs/combat/rules.js';
import { battleOf, tick, type Spot } from './arena.js';

/** Plays a tick, and gives the number of the first enemy's target among `side`, or -1. */
function choice(battle: Battle, side = battle.allies): number {
  tick(battle);
  return side.findIndex((unit) => unit === battle.enemies[0].target);
}

describe('a fighter', () => {
  interface Case {
    enemy?: string;
    /** Each ally's type and how far west of the enemy it is. Those with a minus are east. */
    allies: Record<string, number>[];
    attackers?: number[];
    holds?: number;
    takes: number;
  }

  // prettier-ignore
  test.each<[string, Case]>([
    ['takes the closest', { allies: [{ marine: 4 }, { marine: 3 }], takes: 1 }],
    ['breaks a tie by number', { allies: [{ marine: 3 }, { marine: -3 }], takes: 0 }],
    ["scans 5 beyond an ally's edge", { allies: [{ marine: 5.37 }], takes: 0 }],
    ['scans no further', { allies: [{ marine: 5.375 }], takes: -1 }],
    ['scans 10 if a spine crawler', { enemy: 'spine-crawler', allies: [{ marine: 10 }], takes: 0 }],
    ['puts a medivac first', { allies: [{ marine: 2 }, { medivac: 5 }, { marine: 1 }], takes: 1 }],
    ['ignores what it cannot hit', { enemy: 'marauder', allies: [{ medivac: 1 }, { marine: 4 }], takes: 1 }],
    ['counts an attacker as near out to 5 plus the largest radius',
      { allies: [{ colossus: 8 }, { marine: 6 }], attackers: [0, 1], takes: 1 }],
    ['otherwise answers the first attacker',
      { allies: [{ marine: 7 }, { marine: 12 }, { marine: 8 }], attackers: [1, 2], takes: 1 }],
    ['prefers a near ally to a far attacker', { allies: [{ marine: 9 }, { marine: 4 }], attackers: [0], takes: 1 }],
    ['does not answer what it cannot hit', { enemy: 'zealot', allies: [{ balloon: 9 }], attackers: [0], takes: -1 }],
    ['keeps a target in reach', { allies: [{ marine: 1 }, { marine: 5.75 }], holds: 1, takes: 1 }],
    ['drops one out of reach', { allies: [{ marine: 1 }, { marine: 5.8 }], holds: 1, takes: 0 }],
    ['keeps one that fights back', { allies: [{ marine: 1 }, { marine: 9 }], attackers: [1], holds: 1, takes: 1 }],
    ['switches while a medivac lives anywhere',
      { enemy: 'marauder', allies: [{ marine: 1 }, { marine: 4 }, { medivac: 15 }], holds: 1, takes: 0 }],
    ['keeps its target then if nobody is near',
      { allies: [{ marine: 9 }, { marine: 5.75 }, { medivac: 15 }], attackers: [0], holds: 1, takes: 1 }],
    ['stays on a medivac', { allies: [{ medivac: 1 }, { medivac: 5 }], holds: 1, takes: 1 }],
  ])('%s', (_name, { enemy = 'marine', allies, attackers = [], holds = -1, takes }) => {
    const spots = allies.flatMap(Object.entries).map(([type, distance]): Spot => [type, 20 - distance, 16]);
    const battle = battleOf(spots, [[enemy, 20, 16]]);
    for (const number of attackers) battle.order(battle.allies[number], FIRST_TARGET);
    battle.enemies[0].target = battle.allies[holds];
    expect(choice(battle)).toBe(takes);
  });

  test('drops a dead target, and stops switching once the medivac is dead', () => {
    const battle = battleOf(
      [
        ['marine', 16, 16],
        ['marine', 20, 20.5],
        ['medivac', 18, 16],
      ],
      [['marine', 20, 16]],
    );
    battle.allies[2].health = 1;
    expect(choice(battle)).toBe(2);
    expect(choice(battle)).toBe(0);
    battle.allies[1].y = 17;
    expect(choice(battle)).toBe(0);
  });

  test('with no target walks to the goal and stays about there', () => {
    const battle = battleOf([['marine', 30, 9]], [['marine', 13, 19]]);
    const [enemy] = battle.enemies;
    tick(battle);
    expect([enemy.velocityX, enemy.velocityY]).toEqual([expect.closeTo(-2.52), expect.closeTo(-1.89)]);
    tick(battle, 100);
    expect(Math.hypot(enemy.x - 9, enemy.y - 16)).toBeLessThan(3.15 / 16);
  });
});

describe('a medivac', () => {
  const escort = (...friends: Spot[]): Battle =>
    battleOf([['post', 1, 16]], [['medivac', 20, 16], ...friends]);

  test('takes the hurt ground friend nearby with the least health, and keeps it', () => {
    const battle = escort(['marauder', 22, 16], ['post', 18, 16], ['post', 25.375, 16], ['balloon', 20, 18]);
    [30, 20, 1, 1].forEach((health, friend) => (battle.enemies[friend + 1].health = health));
    expect(choice(battle, battle.enemies)).toBe(2);
    expect(battle.enemies[2].health).toBe(20.5625);
    battle.enemies[1].health = 1;
    expect(choice(battle, battle.enemies)).toBe(2);
  });

  test('stays by an unhurt friend only if that has a target', () => {
    const battle = escort(['post', 22, 16]);
    const [medivac] = battle.enemies;
    battle.order(battle.allies[0], FIRST_TARGET + 1);
    // The friend has a higher number, so it answers its attacker after the medivac has looked.
    tick(battle);
    expect(medivac.engagedWith).toBeUndefined();
    tick(battle);
    expect(medivac.engagedWith).toBe(battle.enemies[1]);
  });

  // prettier-ignore
  test.each<[string, Spot[], number]>([
    ['the slowest ground friend nearby', [['stalker', 22, 16], ['marine', 25.75, 16]], 3.15],
    ['itself when friends are far or fly', [['marine', 25.8, 16], ['balloon', 23, 16]], 3.5],
    ['itself when friends are faster', [['stalker', 22, 16]], 3.5],
    ['a friend that cannot move', [['spine-crawler', 22, 16]], 0],
  ])('keeps the pace of %s', (_name, friends, speed) => {
    const battle = escort(...friends);
    tick(battle);
    expect(battle.enemies[0].velocityX).toBeCloseTo(-speed, 9);
  });
});
