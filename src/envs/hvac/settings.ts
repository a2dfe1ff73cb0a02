import { z } from 'zod';
import { CITIES, type City } from './climates.js';
import { DAYS_PER_YEAR } from './year.js';

const day = z
  .number()
  .int()
  .min(0)
  .max(DAYS_PER_YEAR - 1);
const DAYS_FORM = 'expected [first, last], as in [0, 199]';

export const hvacSchema = z
  .strictObject({
    city: z
      .enum(CITIES)
      .default('tucson')
      .describe('Sets the ground temperatures, and the weather unless a file is given.'),
    cities: z
      .array(z.enum(CITIES))
      .min(2)
      .max(CITIES.length)
      .optional()
      .describe('In place of `city`: each episode is in one of these.'),
    weather: z.string().min(1).optional().describe('An EPW file of real weather. It wins over `weatherDir`.'),
    weatherDir: z
      .string()
      .min(1)
      .optional()
      .describe('A folder of `<city>.epw` files, as `phalanx weather` fills it.'),
    days: z
      .tuple([day, day], { error: DAYS_FORM })
      .refine(([first, last]) => first <= last, { error: 'the first day must not come after the last' })
      .default([0, 199])
      .describe('The first and last day of the year that episodes are drawn from. 0 is 1 January.'),
  })
  .refine(({ cities, weather }) => !(cities && weather), {
    error: 'one weather file cannot serve several cities; use weatherDir',
  });

export type HvacSettings = z.output<typeof hvacSchema>;

/** The same set-up in `city`. A single weather file belongs to the old city, so it stays behind. */
export function moveTo(city: City, current: HvacSettings): HvacSettings {
  const moved = { ...current, city };
  if (city !== current.city) delete moved.weather;
  delete moved.cities;
  return moved;
}
