format: 1
name: every field
rate_unit: Gbit/s
defaults:
  link: {capacity: 100}
  optical: {km_per_cut_a_year: 500, cable_mttr_hours: 12, amplifier_spacing_km: 80, amplifier_mtbf_hours: 400000, amplifier_mttr_hours: 8, terminal_mtbf_hours: 300000, terminal_mttr_hours: 4}
  weight_by_length: false
risks:
  - {id: duct, probability: 0.001}
  - {id: flood, probability: 0.0002}
management:
  central: A
  stations: [Köln]
  assignment: {B: Köln}
  rate: 0.25
  station_rate: 2
routing: {reservation: all, max_routes: 3, disjoint: node, max_hops: 4, max_weight: 30}
routes:
  - {from: '007', to: Köln, paths: [['007', J, Köln]]}
