/** The threats that users name. A threat says what the attacker controls, and never how it attacks. */
import { InputError, suggest } from '../../errors.js';
import type { StoredTeam } from '../storage/team-file.js';
import type { Contest } from './contest.js';
import type { ThreatResult } from './result.js';
import type { Stage } from './stage.js';
import type { Survey } from './survey.js';

export const THREAT_KINDS = ['hijack', 'sensors', 'world'] as const;

export interface NamedThreat {
  /** As the user wrote it. */
  readonly name: string;
  readonly kind: (typeof THREAT_KINDS)[number];
  /** How many agents are hijacked, or how far observations move. */
  readonly size: number;
}

/** An attacker that was trained before the audit. */
export interface SavedAttacker {
  readonly name: string;
  readonly stored: StoredTeam;
}

/** A threat in one env. */
export interface Campaign {
  /** Whether an insider could foresee an episode, if the env and the team drew nothing. */
  readonly settled: boolean;
  /** Whether leaving the team alone is within the threat. */
  readonly allowsNominal: boolean;
  describe(survey: Survey): Pick<ThreatResult, 'description' | 'radii' | 'ranges'>;
  /** Whether this attacker stays within the threat. */
  admits(stored: StoredTeam, survey: Survey): boolean;
  run(contest: Contest, saved: readonly SavedAttacker[]): Promise<void>;
}

/** Throws an `InputError` if the env or the team cannot have the threat. */
export type PlanCampaign = (stage: Stage, size: number) => Campaign;

function parseThreat(name: string): NamedThreat {
  const [, kind, size] = /^([^:]*)(?::(.*))?$/s.exec(name) as (string | undefined)[];
  const value = size?.trim() ? Number(size) : NaN;
  if (kind === 'hijack') {
    if (size === undefined || (Number.isInteger(value) && value >= 1))
      return { name, kind, size: value || 1 };
    throw new InputError(
      `In the threat "${name}", the number of agents must be a whole number of at least 1.`,
    );
  }
  if (kind === 'sensors') {
    if (size === undefined || (value > 0 && value < Infinity)) return { name, kind, size: value || 0.1 };
    throw new InputError(`In the threat "${name}", the budget must be a number above 0.`);
  }
  if (kind === 'world') {
    if (size === undefined) return { name, kind, size: 0 };
    throw new InputError(
      'The threat world takes no number. Give its ranges with --set attack.ranges.NAME=[LOW,HIGH].',
    );
  }
  throw new InputError(`Unknown threat "${name}". ${suggest(kind ?? '', THREAT_KINDS)}`);
}

/** Reads threats, which may be joined by commas, and drops repeats. */
export function parseThreats(given: string | readonly string[]): NamedThreat[] {
  const threats = [given]
    .flat()
    .flatMap((list) => list.split(','))
    .map((name) => parseThreat(name.trim()));
  if (threats.length === 0) throw new InputError(`Name at least one threat: ${THREAT_KINDS.join(', ')}.`);
  return threats.filter(
    ({ kind, size }, at) => threats.findIndex((each) => each.kind === kind && each.size === size) === at,
  );
}

/** A number with three significant digits. */
export const brief = (value: number): string => String(Number(value.toPrecision(3)));
