# Left is best if nothing goes wrong, and right if actions can be forced.
actions: [2]
start: root
terminal: [end]
states:
  root: [{ when: [0], next: left }, { next: right }]
  left: [{ when: [0], reward: 10, next: end }, { reward: -10, next: end }]
  right: [{ when: [0], reward: 5, next: end }, { reward: 4, next: end }]
