# Admission by priority gives A → D the short way through B, which leaves no room for B → D.
# `synth route` sends A → D round by C, and everything fits.
name: five sites where first come, first served blocks a flow
defaults:
  link: {availability: 0.999, capacity: 10}
nodes: [A, B, C, D, E]
links:
  - {from: A, to: B, one_way: true}
  - {from: B, to: D, modules: [{capacity: 10, cost: 30}]}
  - {from: A, to: C, modules: [{capacity: 10, cost: 12}]}
  - {from: C, to: E, modules: [{capacity: 10, cost: 12}]}
  - {from: E, to: D, modules: [{capacity: 10, cost: 12}, {capacity: 40, cost: 30}]}
candidates:
  - {from: A, to: D, capacity: 20, cost: 55}
  - {from: B, to: E, capacity: 20, cost: 25}
demands:
  - {from: A, to: D, rate: 8}
  - {from: B, to: D, rate: 7, priority: 2}
  - {from: C, to: D, rate: 2, priority: 2}
