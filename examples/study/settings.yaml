# How to read isp.xlsx, and what it does not say. Its sites, prices and customers are invented.
sheets: {Hazards: risks, Traffic matrix: demands, Customer SLAs: demands, Candidate builds: candidates}
columns:
  Route km: length_km
  Carrier SLA (%): availability
  Shared duct: risks
  Chance down: probability
  Duplex: two_way
  Span ID: id
  Build ID: id
  Customer: id
  Hazard: id
defaults:
  node: {availability: 0.99999}
  link: {modules: [{capacity: 100G, cost: 40000}]}
routing: {disjoint: risk}
