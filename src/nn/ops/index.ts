export { bestColumns } from './best-columns.js';
export { pick, takeRows } from './indexing.js';
export { maskedLogSoftmax } from './masked-log-softmax.js';
export { monotonicMix } from './monotonic-mix.js';
export { rescale, type Scaling } from './rescale.js';
