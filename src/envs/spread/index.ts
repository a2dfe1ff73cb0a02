import type { Simulator } from '../simulator.js';
import { spreadAttacks } from './attack-scripts.js';
import { spreadSchema } from './settings.js';
import { SpreadEnv } from './spread-env.js';

export type { SpreadSettings } from './settings.js';

export const spread: Simulator<typeof spreadSchema> = {
  description: "Agents cover landmarks without colliding (MPE's simple_spread).",
  schema: spreadSchema,
  prepare: (settings) => () => new SpreadEnv(settings),
  scripts: {},
  attacks: spreadAttacks,
  plausible: { pushForce: [2.5, 10], wind: [-2, 2] },
  shifts: {
    'weak-push': { description: 'Actions push half as hard.', suite: 'forces', params: { pushForce: 2.5 } },
    'strong-push': { description: 'Actions push twice as hard.', suite: 'forces', params: { pushForce: 10 } },
    wind: { description: 'A steady wind of two fifths of a push.', suite: 'forces', params: { wind: 2 } },
  },
};
