#!/bin/bash
# The paper's layout: four nodes with eight GPUs each, and two GPUs to a chain, so 16 chains.
#     sbatch examples/mpi_chains.slurm events.csv
#SBATCH --job-name=hawkes
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=8
#SBATCH --cpus-per-task=4
#SBATCH --time=01:00:00
set -eu

# Every rank sees its node's eight GPUs and takes two by its rank on that node. `hawkes devices` must list those first.
export OMP_NUM_THREADS=$SLURM_CPUS_PER_TASK
# Without the PMI type that the MPI library speaks, each task runs alone as rank 0; `srun --mpi=list` names the types.
# Each rank is bound to all four of its cores, which its threads then share.
srun --mpi=pmix --cpus-per-task="$SLURM_CPUS_PER_TASK" --cpu-bind=cores --gpu-bind=none --kill-on-bad-exit=1 \
  build/bin/mpi_chains "$1" "$SLURM_NTASKS" 2
