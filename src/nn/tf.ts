// `require` spares Node from scanning the whole bundle for its export names, which doubles the load time.
// eslint-disable-next-line @typescript-eslint/no-require-imports
import tf = require('@tensorflow/tfjs');

// All this does is keep TensorFlow.js from writing advice to the console.
tf.enableProdMode();

export { tf };
