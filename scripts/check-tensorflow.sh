#!/usr/bin/env bash
# Runs the op tests and short trainings on the real `tensorflow` backend, on the processor. For Linux on x86-64.
#
# The install script of tfjs-node-gpu downloads libtensorflow. This skips it, and builds the package's binding against
# the C library in a tensorflow-cpu wheel. Everything goes into the given folder, about 1 GB, and is reused from there.
set -euo pipefail
PACKAGE=@tensorflow/tfjs-node-gpu
PACKAGE_VERSION=4.22.0
WHEEL_VERSION=2.15.1

root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${1:?Usage: scripts/check-tensorflow.sh <scratch folder>}"
cd "$1"
library=$PWD/wheel/tensorflow
binding=node_modules/$PACKAGE/lib/napi-v8/tfjs_binding.node

if [ ! -f "$binding" ]; then
  npm install --prefix . --no-save --ignore-scripts --silent "$PACKAGE@$PACKAGE_VERSION"
  # As in a real install, the package and Phalanx share one TensorFlow.js.
  rm -r node_modules/@tensorflow/tfjs
  ln -s "$root/node_modules/@tensorflow/tfjs" node_modules/@tensorflow/tfjs

  # Only the C library is used, so the wheel need not suit the Python that fetches it.
  python3 -m pip download --quiet --no-deps --only-binary :all: --python-version 3.11 "tensorflow-cpu==$WHEEL_VERSION"
  python3 -m zipfile --extract tensorflow_cpu-*.whl wheel
  mkdir -p "$(dirname "$binding")"
  "${CXX:-c++}" -std=c++17 -O1 -shared -fPIC -DNAPI_VERSION=8 -DNODE_GYP_MODULE_NAME=tfjs_binding \
    -I "$root/node_modules/node-api-headers/include" -I "$library/include" "node_modules/$PACKAGE"/binding/*.cc \
    -L "$library" -l:libtensorflow_cc.so.2 -l:libtensorflow_framework.so.2 "-Wl,-rpath,$library" -o "$binding"
fi

# A copy of Phalanx in this folder finds the package, and the checkout stays without it.
mkdir -p phalanx
cp -r "$root"/{configs,native,src,test,package.json,tsconfig.json,vitest.config.ts} phalanx
ln -sfn "$root/node_modules" phalanx/node_modules
cd phalanx
PHALANX_TEST_TENSORFLOW=1 npx vitest run --maxWorkers=1 \
  test/nn/fused-kernels test/nn/layers test/nn/optimiser test/integration/tensorflow-training
