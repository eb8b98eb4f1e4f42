name: management traffic that displaces a demand
defaults:
  link: {availability: 0.9, capacity: 10}
links:
  - {from: A, to: B}
  - {from: B, to: C}
demands:
  - {from: A, to: C, rate: 10}
management: {central: A}
