import { InputError } from '../../errors.js';
import { Random } from '../../random.js';
import type { Env, EnvSpec, ParameterSpec, Params, Step, View } from '../env.js';
import { SnapshotBuffer } from '../snapshot-buffer.js';
import { Battle } from './battle.js';
import { featuresOf } from './features.js';
import { jitterStarts } from './jitter.js';
import { CLEAN_WIN_RETURN, KILL_BONUS, TICKS_PER_STEP, WIN_BONUS } from './rules.js';
import type { Scenario } from './scenario.js';
import { Sensors } from './sensors.js';
import { SAVED_PER_UNIT } from './unit.js';

const PARAMETERS: Readonly<Record<string, ParameterSpec>> = {
  positionNoise: {
    default: 0,
    min: 0,
    max: 2,
    dynamic: true,
    description: "Standard deviation of the noise on each seen enemy's relative position, in sight ranges.",
  },
  enemyHealth: { default: 1, min: 0.25, max: 4, description: "Factor on the enemy's health and shields." },
  enemyDamage: { default: 1, min: 0.25, max: 4, description: "Factor on the enemy's damage, before armour." },
  startJitter: {
    default: 0,
    min: 0,
    max: 6,
    description: 'How far each unit may start from its usual place along each axis, in map units.',
  },
};

/** A squad, one agent a unit, against a scripted enemy. */
export class CombatEnv implements Env {
  readonly spec: EnvSpec;
  readonly battle: Battle;
  private readonly sensors: Sensors;
  private readonly saved: SnapshotBuffer;
  /** The state shows them, from the first step on. */
  private readonly lastActions: Int32Array;
  private orderRandom = new Random(0);
  private noiseRandom = new Random(0);
  private positionNoise = 0;
  private rewardScale = 0;
  private stepsLeft = 0;

  constructor(scenario: Scenario) {
    const features = featuresOf(scenario);
    const { observationSize, actionCount, stateSize } = features;
    this.spec = {
      name: 'combat',
      version: 1,
      agents: scenario.allies.map(() => ({ observationSize, actionCount })),
      stateSize,
      stepLimit: scenario.stepLimit,
      masked: true,
      deterministic: false,
      parameters: PARAMETERS,
      labels: { map: scenario.name },
    };
    this.battle = new Battle(scenario);
    this.sensors = new Sensors(this.battle, features);
    const { allies, enemies, units } = this.battle;
    this.lastActions = new Int32Array(allies.length);
    this.saved = new SnapshotBuffer(
      1 + allies.length + SAVED_PER_UNIT * units.length + 2 * allies.length * enemies.length,
    );
  }

  reset(seed: number, params: Params): View {
    const { battle } = this;
    this.setUp(params);
    if (params.startJitter > 0) {
      jitterStarts(
        battle.units,
        battle.scenario.ground,
        params.startJitter,
        new Random(seed, 'start-jitter'),
      );
    }
    this.orderRandom = new Random(seed, 'acting-order');
    this.noiseRandom = new Random(seed, 'position-noise');
    this.lastActions.fill(0);
    this.stepsLeft = this.spec.stepLimit;
    this.sense();
    const { observations, state, masks } = this.sensors;
    return { observations, state, masks };
  }

  step(actions: ArrayLike<number>, params?: Params): Step {
    const { battle } = this;
    const { observations, state, masks } = this.sensors;
    if (this.stepsLeft === 0) throw new InputError('No battle is in play. Call reset first.');
    for (let agent = 0; agent < masks.length; agent++) {
      const action = actions[agent];
      if (masks[agent][action] !== 1)
        throw new InputError(`Action ${action} is not available to agent ${agent}.`);
      battle.order(battle.allies[agent], action);
      this.lastActions[agent] = action;
    }
    if (params !== undefined) this.positionNoise = params.positionNoise;

    battle.earned = 0;
    for (let tick = 0; tick < TICKS_PER_STEP; tick++) battle.tick(this.orderRandom);
    this.sense(actions);

    const won = battle.livingEnemies.length === 0;
    const decided = won || battle.livingAllies.length === 0;
    this.stepsLeft = decided ? 0 : this.stepsLeft - 1;
    const reward = (battle.earned + (won ? WIN_BONUS : 0)) * this.rewardScale;
    const status = decided ? 'terminated' : this.stepsLeft === 0 ? 'truncated' : 'running';
    const figures = status === 'running' ? undefined : { won: Number(won) };
    return { observations, state, masks, reward, status, figures };
  }

  snapshot(): Uint8Array {
    const { stepsLeft, lastActions, battle, sensors } = this;
    return this.saved.save(stepsLeft, lastActions, battle.save(), sensors.saveEnemyPositions());
  }

  restore(snapshot: Uint8Array, seed: number, params: Params): View {
    const { spec, lastActions, sensors } = this;
    const saved = this.saved.open(snapshot);
    this.setUp(params);
    this.orderRandom = new Random(seed, 'restored-acting-order');
    this.noiseRandom = new Random(seed, 'restored-position-noise');
    this.stepsLeft = saved.integer(1, spec.stepLimit);
    for (let agent = 0; agent < lastActions.length; agent++) {
      lastActions[agent] = saved.integer(0, spec.agents[agent].actionCount - 1);
    }
    this.battle.load(saved);
    sensors.read(this.stepsLeft < spec.stepLimit ? lastActions : undefined);
    sensors.loadEnemyPositions(saved);
    const { observations, state, masks } = sensors;
    return { observations, state, masks };
  }

  /** Puts every unit at its usual start, and applies the parameters. */
  private setUp(params: Params): void {
    this.battle.reset(params.enemyHealth, params.enemyDamage);
    this.positionNoise = params.positionNoise;
    const cleanWin = this.battle.enemies.reduce(
      (sum, enemy) => sum + KILL_BONUS + enemy.maxHealth + enemy.maxShield,
      WIN_BONUS,
    );
    this.rewardScale = CLEAN_WIN_RETURN / cleanWin;
  }

  private sense(lastActions?: ArrayLike<number>): void {
    this.sensors.read(lastActions);
    if (this.positionNoise > 0) this.sensors.blurEnemyPositions(this.positionNoise, this.noiseRandom);
  }
}
