import type { ParameterSpec } from '../../envs/env.js';
import type { Family } from './summary.js';
import { conditionParts } from '../config/condition-parts.js';

/** A number after a colon or an equals sign, as in `pgd:0.1@2` and `enemyHealth=1.2`. */
const STRENGTH = /(?<=[:=])-?(?:\d+\.?\d*|\.\d+)(?:e-?\d+)?(?![\d.])/gi;

type Member = Family['members'][number];

/** The member that the condition is when this part is left out: an adversary of strength 0, or a parameter at its default. */
function restingMember(
  parts: string[],
  part: number,
  before: string,
  parameters: Readonly<Record<string, ParameterSpec>>,
): Member[] {
  const strength = /^[^:=]+:$/.test(before) ? 0 : parameters[before.replace(/=$/, '')]?.default;
  return strength === undefined
    ? []
    : [{ condition: parts.toSpliced(part, 1).join('+') || 'nominal', strength }];
}

/** Finds the conditions that differ in one number. It goes by their names alone, so it knows any adversary. */
export function familiesOf(
  conditions: readonly string[],
  parameters: Readonly<Record<string, ParameterSpec>> = {},
): Family[] {
  const found = new Map<string, { members: Member[]; resting: Member[] }>();
  for (const condition of conditions) {
    const parts = conditionParts(condition);
    parts.forEach((text, part) => {
      for (const { 0: number, index } of text.startsWith('run:') ? [] : text.matchAll(STRENGTH)) {
        const before = text.slice(0, index);
        const name = parts.with(part, `${before}x${text.slice(index + number.length)}`).join('+');
        const family = found.get(name) ?? {
          members: [],
          resting: restingMember(parts, part, before, parameters),
        };
        family.members.push({ condition, strength: Number(number) });
        found.set(name, family);
      }
    });
  }
  return [...found].flatMap(([name, { members, resting }]) => {
    if (new Set(members.map(({ strength }) => strength)).size < 2) return [];
    const all = [...resting.filter(({ condition }) => conditions.includes(condition)), ...members];
    const byStrength = new Map(all.map((member) => [member.strength, member]));
    return [{ name, members: [...byStrength.values()].sort((a, b) => a.strength - b.strength) }];
  });
}
