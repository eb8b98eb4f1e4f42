# What managed-matrices.csv cannot say. Give it with --settings.
management:
  central: 1
  stations: [3]
  assignment: {2: 1, 4: 1, 5: 3, 6: 3}
  rate: 1
routing: {reservation: all, max_routes: all, max_weight: 8, disjoint: none}
routes:
  - {from: 4, to: 1, paths: [[4, 1], [4, 5, 3, 1]]}
