format: 1
name: every field
drawing: false
rate_unit: Gbit/s
defaults:
  node: {availability: 0.9999}
  link: {capacity: 100}
  optical:
    km_per_cut_a_year: 500
    cable_mttr_hours: 12
    amplifier_spacing_km: 80
    amplifier_mtbf_hours: 400000
    amplifier_mttr_hours: 8
    terminal_mtbf_hours: 300000
    terminal_mttr_hours: 4
  weight_by_length: false
nodes:
  - {id: A, lat: 52.5, lon: 13.4, availability: 0.9995, capacity: 400, weight: 2, station_cost: 5}
  - {id: B, lat: 53.6, lon: 10, mtbf_hours: 50000, mttr_hours: 4, can_host: false, risks: [flood]}
  - {id: Köln, lat: 50.9, lon: 7, failure_rate: 0.001, repair_rate: 2, management_rate: 0.5}
  - {id: "007", lat: 48.1, lon: 11.6}
  - {id: J, lat: 50.1, lon: 8.7, junction: true}
links:
  - {id: AB, from: A, to: B, availability: 0.999, weight: 5, reverse: {capacity: 20, weight: 1, availability: 0.998}}
  - {id: AB2, from: A, to: B, mtbf_hours: 9000, mttr_hours: 9, shared_capacity: true, risks: [duct], reverse: {mtbf_hours: 8000, mttr_hours: 7}}
  - {id: BK, from: B, to: Köln, length_km: 375, risks: [duct, flood], modules: [{capacity: 40, cost: 9}, {capacity: 100, cost: 20}]}
  - {id: KJ, from: Köln, to: J, failure_rate: 0.002, repair_rate: 1, independent_directions: true, reverse: {failure_rate: 0.003, repair_rate: 1}}
  - {id: J7, from: J, to: "007", radio: {site_loss: [0.001, 0.002], interference_immunity: 0.995, technical: 0.999}, reverse: {radio: {technical: 0.99}}}
  - {id: 7A, from: "007", to: A, capacity: unlimited, radio: {hops: [{technical: 0.999}, {interference_immunity: 0.998}]}}
  - {from: A, to: J, one_way: true}
risks:
  - {id: duct, probability: 0.001}
  - {id: flood, probability: 0.0002}
candidates:
  - {id: AK, from: A, to: Köln, cost: 120, availability: 0.998}
  - {from: B, to: "007", cost: 200, capacity: 40, risks: [duct]}
demands:
  - {id: first, from: A, to: Köln, rate: 4, priority: 2, two_way: true, max_hops: 3}
  - {from: B, to: "007", rate: 2.5, paths: [{links: [AB2, 7A]}, {nodes: [B, Köln, J, "007"]}]}
  - {from: "007", to: Köln}
management: {central: A, stations: [Köln], assignment: {B: Köln}, rate: 0.25, station_rate: 2}
routing: {reservation: all, max_routes: 3, disjoint: node, max_hops: 4, max_weight: 30}
routes:
  - {from: "007", to: Köln, paths: [["007", J, Köln]]}
