# This machine. Snakemake always applies this profile, also beneath a cluster's.

# Products carry their own fingerprints and are written atomically, so Snakemake's records of
# them are not needed; thermodens has its own lock, which a killed run does not leave behind.
rerun-triggers: [mtime]
drop-metadata: true
ignore-incomplete: true
nolock: true

keep-going: true  # one failed day does not stop the others
scheduler: greedy  # the default solver stalls on thousands of jobs
