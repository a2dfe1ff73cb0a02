export { bestColumns } from './best-columns.js';
export { pick, takeRows } from './indexing.js';
export { ILLEGAL_LOG_PROBABILITY, maskedLogSoftmax } from './masked-log-softmax.js';
export { monotonicMix } from './monotonic-mix.js';
export { rescale, type Scaling } from './rescale.js';
