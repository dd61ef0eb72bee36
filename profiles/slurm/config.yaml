# Add your account and partition here, or in a copy of this folder:
#   default-resources: { slurm_account: NAME, slurm_partition: NAME }
executor: slurm
jobs: 100
# Small jobs that do not wait for one another are submitted eight at a time, and share this many cores.
group-components: { variants: 8, analyses: 8 }
cores: 2
# Each retry doubles a job's memory and run time.
retries: 2
# A shared file system can be slow to show what another node wrote.
latency-wait: 60
# The default, sacct, hangs on a cluster that keeps no accounts.
slurm-status-command: squeue
# Most jobs are over long before the default of 40 seconds.
slurm-init-seconds-before-status-checks: 10
