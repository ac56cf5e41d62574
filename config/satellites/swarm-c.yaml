name: swarm-c
like: swarm-a
sp3_id: L49
unit: C
