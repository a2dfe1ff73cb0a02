/** What the agents aim for, and how an action sets a zone's heater and cooler. */

/** °C */
export const SET_POINT = 22;
export const ACTION_COUNT = 200;
/** The action that neither heats nor cools, and also the number of actions per unit of control. */
export const OFF = 100;

/** The share of full power, from -1 (cooling) to 0.99 (heating). */
export function controlOf(action: number): number {
  return (action - OFF) / OFF;
}

/** The action whose control is nearest to `control`. */
export function actionOf(control: number): number {
  return Math.min(ACTION_COUNT - 1, Math.max(0, OFF + Math.round(OFF * control)));
}
