import { DAYS_PER_YEAR, HOURS_PER_DAY, HOURS_PER_YEAR, MONTH_OF_DAY, type WeatherYear } from './year.js';

export const STEPS_PER_HOUR = 12;

/** The original interpolates up to the year's last hourly value, so its year is one hour short. */
export const STEPS_PER_YEAR = (HOURS_PER_YEAR - 1) * STEPS_PER_HOUR;

/** Everything outside the building, hour by hour. */
export interface Surroundings extends WeatherYear {
  /** °C */
  readonly ground: Float64Array;
  /** The irradiance that is observed as 1, W/m². */
  readonly fullSun: number;
}

export function surroundingsOf(weather: WeatherYear, monthlyGround: readonly number[]): Surroundings {
  const { temperature, irradiance } = weather;
  return {
    temperature,
    irradiance,
    ground: temperature.map((_, hour) => monthlyGround[MONTH_OF_DAY[Math.floor(hour / HOURS_PER_DAY)]]),
    // The floor keeps a year without any sun from being observed as 0/0.
    fullSun: irradiance.reduce((peak, value) => Math.max(peak, value), 1),
  };
}

/** The step at which `day` starts: its midnight or, so that the last day fits, up to an hour earlier. */
export function firstStepOf(day: number): number {
  return Math.floor((day * STEPS_PER_YEAR) / DAYS_PER_YEAR);
}

/** An hourly series at a step of the year. */
export function interpolate(hourly: Float64Array, step: number): number {
  const hour = Math.floor(step / STEPS_PER_HOUR);
  const fraction = (step % STEPS_PER_HOUR) / STEPS_PER_HOUR;
  return (1 - fraction) * hourly[hour] + fraction * hourly[hour + 1];
}
