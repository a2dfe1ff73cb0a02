import { test } from 'vitest';
import { tf } from '../../src/nn/tf.js';
import { AWKWARD, expectSameAsStock, normalTensor, withGradients } from './oracle.js';

type Unary = (x: tf.Tensor) => tf.Tensor;

const UNARY: Record<string, Unary> = {
  neg: tf.neg,
  square: tf.square,
  sqrt: tf.sqrt,
  exp: tf.exp,
  abs: tf.abs,
  relu: tf.relu,
  tanh: tf.tanh,
  sigmoid: tf.sigmoid,
  step: (x) => tf.step(x, 0.25),
  clipByValue: (x) => tf.clipByValue(x, -0.5, 0.75),
  zerosLike: tf.zerosLike,
  onesLike: tf.onesLike,
};
const EXTREMES = [
  0,
  -0,
  1e-15,
  -1e-5,
  0.01,
  0.3,
  -0.4,
  9,
  -20,
  80,
  -80,
  100,
  -200,
  1e18,
  Infinity,
  -Infinity,
  NaN,
];

/** The same shape, scalars, rows, columns, both at once, and more runs of axes than the native kernel takes. */
const SHAPE_PAIRS = AWKWARD.flatMap((n): number[][][] => [
  [[n], [n]],
  [[3, n], []],
  [[], [n, 3]],
  [[17, n], [n]],
  [
    [n, 17],
    [n, 1],
  ],
  [
    [n, 1],
    [1, 3],
  ],
  [
    [3, 1, n],
    [3, 17, n],
  ],
  [
    [3, 2, n],
    [2, 1],
  ],
  [
    [2, 1, 3, 1],
    [1, 2, 1, n],
  ],
]);

test.each(Object.keys(UNARY))('%s and its gradient', (name) =>
  expectSameAsStock((random) =>
    AWKWARD.flatMap((n) => withGradients(random, [normalTensor(random, [n])], UNARY[name])),
  ),
);

test.each(Object.keys(UNARY))('%s keeps its relative accuracy at the extremes', (name) =>
  expectSameAsStock(() => [UNARY[name](tf.tensor1d(EXTREMES))], { tolerance: 5e-7, floor: 1e-36 }),
);

test.each(['add', 'sub', 'mul', 'div', 'maximum', 'minimum'] as const)('%s and its gradient', (name) =>
  expectSameAsStock((random) =>
    SHAPE_PAIRS.flatMap((shapes) => {
      const inputs = shapes.map((shape) => normalTensor<tf.Tensor>(random, shape));
      // The stock gradients of maximum and minimum do not undo a broadcast.
      const hasGradient = !name.endsWith('imum') || shapes[0].join() === shapes[1].join();
      return hasGradient ? withGradients(random, inputs, tf[name]) : [tf[name](inputs[0], inputs[1])];
    }),
  ),
);

test.each([
  'maximum',
  'minimum',
  'equal',
  'notEqual',
  'greater',
  'greaterEqual',
  'less',
  'lessEqual',
] as const)('%s with ties and NaN', (name) =>
  expectSameAsStock((random) => [
    tf[name](tf.tensor2d(EXTREMES, [EXTREMES.length, 1]), tf.tensor1d(EXTREMES)),
    ...SHAPE_PAIRS.map(([a, b]) =>
      tf[name](tf.round(normalTensor(random, a)), tf.round(normalTensor(random, b))),
    ),
  ]),
);

test('where, logic and casts', () =>
  expectSameAsStock((random) =>
    AWKWARD.flatMap((n) => {
      const [a, b] = [normalTensor(random, [3, n]), normalTensor(random, [3, n])];
      const condition = tf.logicalAnd(tf.greater(a, -1), tf.logicalNot(tf.less(b, 0)));
      const integers = tf.cast(tf.mul(a, 10), 'int32');
      return [
        ...withGradients(random, [a, b], (yes, no) => tf.where(condition, yes, no)),
        tf.where(tf.greater(normalTensor(random, [n]), 0), a, b),
        tf.mul(condition, a),
        tf.add(integers, a),
        tf.add(integers, integers),
        tf.sum(integers),
        tf.mean(condition),
        tf.fill([n, 2], 1.5),
        tf.fill([n], 2, 'int32'),
      ];
    }),
  ));

test.each(['sum', 'mean'] as const)('%s and its gradient over any axes', (name) =>
  expectSameAsStock((random) => [
    ...withGradients(random, [normalTensor(random, [])], (x) => tf[name](x)),
    ...AWKWARD.flatMap((n) =>
      [undefined, 0, 1, -1, [0, 1], [1, 2], [0, 2], [2, 1]].flatMap((axis) =>
        [false, true].flatMap((keep) =>
          withGradients(random, [normalTensor(random, [3, 17, n])], (x) => tf[name](x, axis, keep)),
        ),
      ),
    ),
  ]),
);

test('tile', () =>
  expectSameAsStock((random) =>
    AWKWARD.flatMap((n) => [
      tf.tile(normalTensor(random, [n]), [3]),
      tf.tile(normalTensor(random, [3, n]), [1, 2]),
      tf.tile(normalTensor(random, [3, n]), [2, 2]),
      tf.broadcastTo(normalTensor(random, [3, 1, n]), [3, 17, n]),
    ]),
  ));

test.each([0, 1, 2, -1])('concat, split, slice and pad along axis %i, with gradients', (axis) =>
  expectSameAsStock((random) =>
    AWKWARD.flatMap((n) => {
      const along = (length: number): number[] => [2, 3, 5].with(axis, length);
      const parts = [n, 1, 4].map((length) => normalTensor<tf.Tensor>(random, along(length)));
      const whole = [normalTensor<tf.Tensor>(random, along(n + 5))];
      const none: [number, number] = [0, 0];
      return [
        ...withGradients(random, parts, (...given) => tf.concat(given, axis)),
        ...withGradients(random, whole, (x) => tf.split(x, [2, n, 3], (axis + 3) % 3)[1]),
        ...withGradients(random, whole, (x) => tf.slice(x, [0, 0, 0].with(axis, 2), along(n))),
        ...withGradients(random, whole, (x) => tf.slice(x, [1, 1, 1], [1, 2, -1])),
        ...withGradients(random, whole, (x) => tf.pad(x, [none, none, none].with(axis, [n, 2]), 7)),
      ];
    }),
  ),
);

test('empty tensors', () =>
  expectSameAsStock((random) => {
    const [empty, full] = [tf.zeros([0, 3]), normalTensor(random, [2, 3])];
    return [
      tf.exp(empty),
      tf.mul(empty, 2),
      tf.sum(empty),
      tf.sum(empty, 0),
      tf.sum(empty, 1),
      tf.concat([empty, full]),
    ];
  }));
