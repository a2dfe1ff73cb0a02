description: Robust VDN on an env of your own.
steps: 20000
env:
  name: ./own-env.js # relative to this file
  options: { agents: 2 }
algorithm:
  mixer: vdn
  discount: 0.95
  uncertainty: { set: contamination, radius: 0.05 }
  target: { everyUpdates: 50 }
  exploration: { steps: 10000 }
