# A network to start from. Only the links are needed: delete whatever you have no use for.
#   synth evaluate FILE            every score
#   synth analyze FILE             the weak points
#   synth optimize FILE --add 1    the best candidate to build
name: my network

# For any node, link or candidate that leaves a field out.
defaults:
  node: {availability: 0.9999}     # without this, nodes never fail
  link: {capacity: 100}            # in each direction; without this, unlimited
  # route_factor: 1.3              # cables are this much longer than the great circle

# A bare id, or a mapping. Coordinates give the links their lengths.
nodes:
  - {id: Berlin, lat: 52.52, lon: 13.40}
  - {id: Hamburg, lat: 53.55, lon: 9.99}
  - {id: Cologne, lat: 50.94, lon: 6.96}
  - {id: Frankfurt, lat: 50.11, lon: 8.68}
  - {id: Munich, lat: 48.14, lon: 11.58}
  # - {id: Leipzig, lat: 51.34, lon: 12.37, max_links: 2}

# A link's availability is given, or follows from its failure times, or else from its length.
links:
  - {from: Berlin, to: Hamburg, availability: 99.9%}
  - {from: Hamburg, to: Cologne, mtbf_hours: 9000, mttr_hours: 12}
  - {from: Cologne, to: Frankfurt, risks: [main-bridge]}
  - {from: Frankfurt, to: Berlin, length_km: 545}
  - {from: Frankfurt, to: Munich, capacity: 40, risks: [main-bridge]}
  # - {id: L6, from: Berlin, to: Leipzig, latency_ms: 1.1, shape: [[13.40, 52.52], [12.65, 51.87], [12.37, 51.34]]}

# A risk takes down every link and node that names it, or that enters its area.
risks:
  - {id: main-bridge, probability: 0.0001}
  # - {id: rhine-flood, probability: 0.0002, lat: 50.7, lon: 7.1, radius_km: 40}

# Links that could be built. With none, `optimize` tries the unlinked pairs.
candidates:
  - {from: Berlin, to: Munich, cost: 500}
  - {from: Cologne, to: Munich, cost: 450}
  - {from: Hamburg, to: Frankfurt, cost: 390}
  # Dig or lease, but not both. A price is cost + cost_per_km × length + years × opex.
  # - {from: Leipzig, to: Munich, cost_per_km: 1.1, one_of: south}
  # - {from: Leipzig, to: Munich, cost: 20, opex: 60, one_of: south}
  # - {from: Berlin, to: Leipzig, availability: 99.99%, cost: 150, replaces: L6}

# The traffic. Priority 1 is admitted first.
demands:
  - {from: Berlin, to: Munich, rate: 20, two_way: true}
  - {from: Hamburg, to: Frankfurt, rate: 30, priority: 2}
  # - {id: bank, from: Berlin, to: Frankfurt, rate: 1, sla: 99.99%, max_latency_ms: 5, criticality: 10}

# The management system. `synth optimize FILE --stations 1` finds the best places for it.
# management:
#   central: Berlin
#   stations: [Frankfurt]
#   rate: 1
#   failover: true

# How routes are chosen. These are the defaults.
# routing: {reservation: primary, max_routes: 4, disjoint: link}
