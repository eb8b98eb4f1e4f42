name: path with a price for new links
defaults:
  link: {availability: 0.9, cost: 50}
links:
  - {from: A, to: B}
  - {from: B, to: C}
  - {from: C, to: D}
