name: swarm-b
like: swarm-a
sp3_id: L48
unit: B
reference_altitude: 510000
