/** The calendar of the simulation, which has no leap day, and a year of weather on it. */

export const MONTH_LENGTHS: readonly number[] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
export const DAYS_PER_YEAR = 365;
export const HOURS_PER_DAY = 24;
export const HOURS_PER_YEAR = DAYS_PER_YEAR * HOURS_PER_DAY;

/** The month of each day. Both count from 0. */
export const MONTH_OF_DAY: readonly number[] = MONTH_LENGTHS.flatMap((length, month) =>
  Array<number>(length).fill(month),
);

/** One value per hour, starting with the hour that ends at 01:00 on 1 January. */
export interface WeatherYear {
  /** Dry-bulb temperature, °C. */
  readonly temperature: Float64Array;
  /** Global horizontal irradiance, W/m². */
  readonly irradiance: Float64Array;
}
