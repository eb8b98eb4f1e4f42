name: ring with a chord
drawing: true
defaults:
  node: {availability: 0.999}
  link: {availability: 0.95}
nodes:
  - {id: a, lat: 0, lon: 0}
  - {id: b, lat: 0, lon: 4}
  - {id: c, lat: 1, lon: 7}
  - {id: d, lat: 4, lon: 8}
  - {id: e, lat: 7, lon: 6}
  - {id: f, lat: 8, lon: 3}
  - {id: g, lat: 5, lon: 0}
links:
  - {from: a, to: b, availability: 0.91}
  - {from: b, to: c, availability: 0.97}
  - {from: c, to: d, availability: 0.93}
  - {from: d, to: e, availability: 0.985}
  - {from: e, to: f, availability: 0.9}
  - {from: f, to: g, availability: 0.96}
  - {from: g, to: a, availability: 0.94}
  - {from: b, to: e, availability: 0.88}
demands:
  - {from: a, to: d, rate: 3}
  - {from: c, to: g, rate: 2}
