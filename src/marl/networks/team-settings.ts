import { z } from 'zod';
import { scalingShape } from './scaling.js';

export const widthSchema = z.number().int().min(1).max(4096);
export const layersSchema = z.array(widthSchema).max(16);

const networkSchema = z
  .strictObject({
    type: z.enum(['mlp', 'gru', 'lstm']).default('mlp').describe("Each agent's network."),
    layers: layersSchema
      .default([64, 64])
      .describe('Widths of the dense layers, which precede any recurrent one.'),
    activation: z.enum(['relu', 'tanh']).default('relu').describe('Of the dense layers.'),
    memory: widthSchema.default(64).describe('Width of the recurrent layer.'),
    rectifyMemory: z.boolean().default(false).describe('Put a ReLU after the recurrent layer.'),
    context: z
      .number()
      .int()
      .min(1)
      .max(256)
      .optional()
      .describe('Read only this many last steps, from an empty memory each time. Unset: the whole episode.'),
    shared: z.boolean().default(true).describe('One network for all agents, or one each.'),
  })
  .refine((network) => network.type !== 'mlp' || network.context === undefined, {
    error: 'context needs a gru or an lstm; an mlp takes team.inputs.history',
  });

const inputsSchema = z.strictObject({
  ...scalingShape,
  history: z
    .number()
    .int()
    .min(1)
    .max(256)
    .default(1)
    .describe('How many of its last observations an agent is fed.'),
  previousAction: z
    .enum(['none', 'one-hot', 'level'])
    .default('none')
    .describe('Feed the last action: one-hot, or as a level from -1 to 1 where actions are ordered.'),
  agentId: z.boolean().default(true).describe("Feed the agent's number, one-hot."),
});

const actionsSchema = z
  .strictObject({
    steps: z
      .array(z.number().int())
      .min(2)
      .max(1000)
      .optional()
      .describe(
        "For ordered actions: choose among these changes to the last action. Unset: the env's actions.",
      ),
    initial: z.number().int().min(0).optional().describe('The action taken to precede the first step.'),
  })
  .refine((actions) => actions.steps === undefined || actions.initial !== undefined, {
    error: 'steps needs initial, the action to start from',
  });

export const teamSchema = z.strictObject({
  network: networkSchema.prefault({}),
  inputs: inputsSchema.prefault({}),
  actions: actionsSchema.prefault({}),
  sample: z
    .boolean()
    .default(false)
    .describe(
      'A trained MAPPO or IPPO team draws from its policy, where it would take the likeliest action.',
    ),
});

export type TeamSettings = z.output<typeof teamSchema>;
