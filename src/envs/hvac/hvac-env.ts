import { Random } from '../../random.js';
import type { Env, EnvSpec, Params, Step, View } from '../env.js';
import { SnapshotBuffer } from '../snapshot-buffer.js';
import {
  ATTIC,
  CONTROLS,
  discretise,
  GROUND,
  INPUTS,
  insulatedOffice,
  IRRADIANCE,
  OUTDOOR,
  SMALL_OFFICE,
  ZONES,
} from './building.js';
import { ACTION_COUNT, controlOf, SET_POINT } from './control.js';
import { cityParameter, PARAMETERS } from './parameters.js';
import {
  firstStepOf,
  interpolate,
  STEPS_PER_HOUR,
  STEPS_PER_YEAR,
  type Surroundings,
} from './surroundings.js';
import { HOURS_PER_DAY } from './year.js';

export const STEP_SECONDS = 3600 / STEPS_PER_HOUR;
const STEP_LIMIT = HOURS_PER_DAY * STEPS_PER_HOUR;

/** W */
const PERSON_HEAT = 100;

const COMFORT_WEIGHT = 0.999;
const ENERGY_WEIGHT = 0.024;

/** Outdoor temperature, ground temperature, sun and occupant heat, which every agent sees. */
const SHARED_FEATURES = 4;

export function hvacSpec(labels: Readonly<Record<string, string>>, cities = 1): EnvSpec {
  return {
    name: 'hvac',
    version: 1,
    agents: Array.from({ length: ZONES }, () => ({
      observationSize: 1 + SHARED_FEATURES,
      actionCount: ACTION_COUNT,
    })),
    stateSize: ZONES + SHARED_FEATURES,
    stepLimit: STEP_LIMIT,
    deterministic: true,
    parameters: cities > 1 ? { ...PARAMETERS, cityIndex: cityParameter(cities) } : PARAMETERS,
    score: { zero: -9000, one: 0 },
    // Occupant heat moves by about 0.01 kW per kelvin of the building, so its unit matches the zone's.
    observationScales: [1, 5, 5, 0.25, 0.01],
    labels,
  };
}

/** The original's fit of one person's heat, kW. It is only ever observed. */
function occupantHeat(meanTemperature: number): number {
  return (120.45722828 - 6.68650032 * meanTemperature - 0.107280448 * meanTemperature ** 2) / 1000;
}

/** What all instances of one set-up share. */
export interface HvacWorld {
  readonly spec: EnvSpec;
  /** From `discretise`, at the usual insulation. */
  readonly dynamics: Float64Array;
  /** One for each city. */
  readonly cities: readonly Surroundings[];
  /** The first and last day that an episode may play. */
  readonly days: readonly [number, number];
}

/** Six agents each heat or cool one zone of an office for a day. */
export class HvacEnv implements Env {
  readonly spec: EnvSpec;
  private readonly inputs = new Float64Array(INPUTS);
  private readonly temperatures = new Float64Array(ZONES);
  private readonly observations = Array.from({ length: ZONES }, () => new Float32Array(1 + SHARED_FEATURES));
  private readonly state = new Float32Array(ZONES + SHARED_FEATURES);
  private readonly building = {
    insulation: 1,
    unitPower: 1,
    occupancy: 0,
    outdoorOffset: 0,
    processNoise: 0,
  };
  private readonly saved = new SnapshotBuffer(3 + ZONES + this.state.length);
  private dynamics: Float64Array;
  private surroundings: Surroundings;
  private noise = new Random(0);
  private firstStep = 0;
  private steps = 0;

  constructor(private readonly world: HvacWorld) {
    this.spec = world.spec;
    this.dynamics = world.dynamics;
    [this.surroundings] = world.cities;
  }

  reset(seed: number, params: Params): View {
    const { days, cities } = this.world;
    const [first, last] = days;
    const city =
      params.cityIndex >= 0 ? Math.round(params.cityIndex) : new Random(seed, 'city').integer(cities.length);
    this.surroundings = cities[city];
    this.noise = new Random(seed, 'process-noise');
    this.setParams(params);
    return this.resetTo(firstStepOf(first + new Random(seed, 'day').integer(last - first + 1)));
  }

  /** Starts an episode at a given step of the year. After the year's last step comes its first. */
  resetTo(firstStep: number): View {
    this.firstStep = firstStep;
    this.steps = 0;
    this.temperatures.fill(SET_POINT);
    this.loadConditions();
    this.observe();
    return { observations: this.observations, state: this.state };
  }

  step(actions: ArrayLike<number>, params?: Params): Step {
    if (params) this.setParams(params);
    const { inputs, temperatures, dynamics } = this;
    const { unitPower, occupancy, processNoise } = this.building;
    // People warm a zone as its heater does.
    const people = (occupancy * PERSON_HEAT) / SMALL_OFFICE.power;
    this.loadConditions();
    let squaredControl = 0;
    for (let zone = 0; zone < ZONES; zone++) {
      const control = controlOf(actions[zone]);
      inputs[CONTROLS + zone] = unitPower * control + (zone === ATTIC ? 0 : people);
      squaredControl += control * control;
    }
    let squaredError = 0;
    for (let zone = 0; zone < ZONES; zone++) {
      let temperature = 0;
      for (let input = 0; input < INPUTS; input++)
        temperature += dynamics[zone * INPUTS + input] * inputs[input];
      if (processNoise > 0) temperature += processNoise * this.noise.normal();
      temperatures[zone] = temperature;
      squaredError += (temperature - SET_POINT) * (temperature - SET_POINT);
    }
    this.observe();
    const cost = ENERGY_WEIGHT * Math.sqrt(squaredControl) + COMFORT_WEIGHT * Math.sqrt(squaredError);
    return {
      observations: this.observations,
      state: this.state,
      // The paper adds up the six agents' copies of one reward.
      reward: -ZONES * cost,
      status: ++this.steps < STEP_LIMIT ? 'running' : 'truncated',
    };
  }

  snapshot(): Uint8Array {
    const city = this.world.cities.indexOf(this.surroundings);
    // The state is saved too, since its shared features are those of the step before.
    return this.saved.save(city, this.firstStep, this.steps, this.temperatures, this.state);
  }

  restore(snapshot: Uint8Array, seed: number, params: Params): View {
    const { cities } = this.world;
    const saved = this.saved.open(snapshot);
    this.surroundings = cities[saved.integer(0, cities.length - 1)];
    this.firstStep = saved.integer(0, STEPS_PER_YEAR - 1);
    this.steps = saved.integer(0, STEP_LIMIT - 1);
    saved.fill(this.temperatures);
    saved.fill(this.state);
    this.noise = new Random(seed, 'restored-process-noise');
    this.setParams(params);
    this.shareState();
    return { observations: this.observations, state: this.state };
  }

  private setParams({
    insulation = 1,
    unitPower = 1,
    occupancy = 0,
    outdoorOffset = 0,
    processNoise = 0,
  }: Params): void {
    if (insulation !== this.building.insulation)
      this.dynamics =
        insulation === 1 ? this.world.dynamics : discretise(insulatedOffice(insulation), STEP_SECONDS);
    Object.assign(this.building, { insulation, unitPower, occupancy, outdoorOffset, processNoise });
  }

  /** Sets every input of the coming step but the controls. */
  private loadConditions(): void {
    const { inputs, surroundings } = this;
    const now = (this.firstStep + this.steps) % STEPS_PER_YEAR;
    for (let zone = 0; zone < ZONES; zone++) inputs[zone] = this.temperatures[zone];
    inputs[GROUND] = interpolate(surroundings.ground, now);
    inputs[OUTDOOR] = interpolate(surroundings.temperature, now) + this.building.outdoorOffset;
    inputs[IRRADIANCE] = interpolate(surroundings.irradiance, now);
  }

  /** As in the original, the shared features are those that the last step used, so they lag by one step. */
  private observe(): void {
    const { inputs, state } = this;
    let total = 0;
    for (let zone = 0; zone < ZONES; zone++) total += inputs[zone];
    state[ZONES] = inputs[OUTDOOR];
    state[ZONES + 1] = inputs[GROUND];
    state[ZONES + 2] = inputs[IRRADIANCE] / this.surroundings.fullSun;
    state[ZONES + 3] = occupantHeat(total / ZONES);
    for (let zone = 0; zone < ZONES; zone++) state[zone] = this.temperatures[zone];
    this.shareState();
  }

  /** Gives each agent its own zone's temperature and the shared features. */
  private shareState(): void {
    const { state } = this;
    for (let zone = 0; zone < ZONES; zone++) {
      const observation = this.observations[zone];
      observation[0] = state[zone];
      for (let feature = 0; feature < SHARED_FEATURES; feature++)
        observation[1 + feature] = state[ZONES + feature];
    }
  }
}
