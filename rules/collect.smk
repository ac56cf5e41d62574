# One target per stage.


rule density:
    input:
        wiring.target("density"),


rule download:
    input:
        wiring.downloads,


rule level1b:
    input:
        wiring.target("level1b"),


rule orbit_acceleration:
    input:
        wiring.target("orbit_acceleration"),


rule radiation:
    input:
        wiring.target("radiation"),


rule calibration:
    input:
        wiring.target("calibration"),


rule retrieval:
    input:
        wiring.target("retrieval"),
