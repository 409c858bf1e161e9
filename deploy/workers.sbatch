#!/bin/sh
# Adds one worker for each node of a Slurm allocation to a running coordinator. See docs/deploy.md.
#
#   FORTHWITH_TOKEN_FILE=token.txt sbatch --nodes 8 --time 4:00:00 deploy/workers.sbatch http://HOST:7070
#
# Further arguments go to `worker`, such as `--exit-when-idle 5m`. FORTHWITH_WORKER names that program, if it is
# not on the PATH.
#
#SBATCH --job-name=forthwith
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --requeue
set -eu
server=${1:?give the coordinator, as http://HOST:PORT}
shift

# Without it, glibc keeps each thread's freed banks, and a worker with many threads outgrows its --memory.
export MALLOC_MMAP_THRESHOLD_=131072

# Slurm ends a job with SIGTERM, at which a worker hands its leases back. Each worker takes all of its node's
# allocated cores, and waits for a coordinator that is away.
exec srun --cpu-bind=none --kill-on-bad-exit=0 "${FORTHWITH_WORKER:-worker}" --server "$server" "$@"
