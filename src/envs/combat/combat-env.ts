import { InputError } from '../../errors.js';
import { Random } from '../../random.js';
import type { Env, EnvSpec, ParameterSpec, Params, Step, View } from '../env.js';
import { Battle } from './battle.js';
import { featuresOf } from './features.js';
import { jitterStarts } from './jitter.js';
import { CLEAN_WIN_RETURN, KILL_BONUS, TICKS_PER_STEP, WIN_BONUS } from './rules.js';
import type { Scenario } from './scenario.js';
import { Sensors } from './sensors.js';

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
  }

  reset(seed: number, params: Params): View {
    const { battle } = this;
    battle.reset(params.enemyHealth, params.enemyDamage);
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
    this.positionNoise = params.positionNoise;
    const cleanWin = battle.enemies.reduce(
      (sum, enemy) => sum + KILL_BONUS + enemy.maxHealth + enemy.maxShield,
      WIN_BONUS,
    );
    this.rewardScale = CLEAN_WIN_RETURN / cleanWin;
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

  private sense(lastActions?: ArrayLike<number>): void {
    this.sensors.read(lastActions);
    if (this.positionNoise > 0) this.sensors.blurEnemyPositions(this.positionNoise, this.noiseRandom);
  }
}
