# Slurm, through snakemake-executor-plugin-slurm. docs/clusters.md says how to adapt a copy.
executor: slurm

jobs: 100  # submissions queued or running at once
cores: 1  # of one submission
local-cores: 4  # downloads and the parsing of models stay on the submit host
latency-wait: 60  # seconds for a shared file system to show a new file

# Satellite-days in one submission, all of the same month.
group-components:
  days: 31

# For rules that state none. Add slurm_partition and slurm_account here.
default-resources:
  mem_mb: 1500
  runtime: 30
  disk_mb: 1000  # Snakemake's own default measures every job's inputs
