name: congested square
defaults:
  link: {availability: 0.99, capacity: 10}
links:
  - {from: A, to: B, modules: [{capacity: 10, cost: 3}]}
  - {from: B, to: C, modules: [{capacity: 10, cost: 4}]}
  - {from: C, to: D}
  - {from: D, to: A}
candidates:
  - {from: A, to: C, cost: 20}
demands:
  - {from: A, to: B, rate: 14}
  - {from: A, to: C, rate: 8}
  - {from: B, to: D, rate: 1}
