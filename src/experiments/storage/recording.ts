/** An episode as the report's player needs it. The page's code shares these types, so this file imports nothing. */

/** A frame's values are each zone's temperature, then that outdoors, in °C. */
export interface ZonesScene {
  readonly kind: 'zones';
  readonly zones: readonly string[];
  readonly setPoint: number;
}

/** A frame's values are x and y of each agent. */
export interface ParticlesScene {
  readonly kind: 'particles';
  /** x, y, x, y, ... */
  readonly landmarks: readonly number[];
}

/** A frame's values are the row, column and level of each food, then of each player. An eaten food has level 0. */
export interface GridScene {
  readonly kind: 'grid';
  readonly size: number;
  readonly foods: number;
}

/** A frame's values are x, y, health, shield and the unit aimed at (or -1) of each unit. The agents come first. */
export interface BattleScene {
  readonly kind: 'battle';
  readonly units: readonly { readonly type: string; readonly radius: number }[];
}

/** A frame's values are each walker's place, and then 1 for each that is about to run. */
export interface BridgeScene {
  readonly kind: 'bridge';
  /** Of each place, from bank to bank. */
  readonly exposures: readonly number[];
  /** Whether the episode ends with a fall. */
  readonly fell: boolean;
}

/** For any other env. A frame's values are these features of the state. */
export interface TracesScene {
  readonly kind: 'traces';
  readonly features: readonly number[];
}

export type Scene = ZonesScene | ParticlesScene | GridScene | BattleScene | BridgeScene | TracesScene;

export interface Frame {
  readonly step: number;
  /** The return so far. */
  readonly earned: number;
  /** As the scene says. */
  readonly values: readonly number[];
  /** [agent, code], in percent: that each agent is a victim, then that the attacker is of each type. */
  readonly beliefs?: readonly number[];
}

export interface Recording {
  readonly condition: string;
  readonly agents: number;
  readonly victims: readonly number[];
  readonly scene: Scene;
  /** From the reset to the end. A long episode has fewer frames than steps. */
  readonly frames: readonly Frame[];
}
