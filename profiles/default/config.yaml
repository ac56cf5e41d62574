# This machine. Snakemake always applies this profile, also beneath a cluster's.

# Products carry their own fingerprints and are written atomically, so Snakemake's records of
# them are not needed; thermodens has its own lock, which a killed run does not leave behind.
rerun-triggers: [mtime]
drop-metadata: true
ignore-incomplete: true
nolock: true
keep-incomplete: true  # a file that exists is whole, even if its job or submission has failed

keep-going: true  # one failed day does not stop the others

# The default weighs every waiting job after each finished one, which stalls on a whole mission.
scheduler: greedy
scheduler-subsample: 64
