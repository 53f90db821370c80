#!/usr/bin/env bash
# One task of a Slurm job array: a range of budgets, or a cell of the study. See docs/cluster.md.
#
#   sbatch --array=0-15 examples/tailcut.sbatch budgets WIDTH FOLDER PLACES --radius KM [flags of solve]
#   sbatch --array=0-LAST examples/tailcut.sbatch study [flags of study]
#
# Task I solves the budgets from I x WIDTH to (I + 1) x WIDTH, and writes FOLDER/part-I.json. Submitted again, it goes
# on from its checkpoint. Set TAILCUT if the binary is not on the PATH.
#
#SBATCH --job-name=tailcut
#SBATCH --time=02:10:00
#SBATCH --output=tailcut-%A-%a.log
# A task that is queued again keeps the log of its earlier runs.
#SBATCH --open-mode=append
# Before its time is up, a task gets what Ctrl-C sends, and a range then writes what it has.
#SBATCH --signal=B:INT@90
set -euo pipefail

refuse() {
  echo "error: $1" >&2
  exit 2
}

tailcut=${TAILCUT:-tailcut}
task=${SLURM_ARRAY_TASK_ID:-}
[[ $task =~ ^(0|[1-9][0-9]*)$ ]] || refuse "submit this with sbatch --array, or set SLURM_ARRAY_TASK_ID"

case ${1:-} in
  budgets)
    [[ $# -gt 3 && $2 =~ ^[1-9][0-9]*$ ]] || refuse "give a whole WIDTH, a FOLDER, and the arguments of tailcut solve"
    width=$2 part=$3/part-$task
    mkdir -p "$3"
    shift 3
    [[ " $*" == *" --time-limit"* ]] || set -- "$@" --time-limit none
    # Slurm sets the first only under --cpus-per-task. The second is what the task has on its node, as under --exclusive.
    [[ " $*" == *" --threads"* ]] || set -- "$@" --threads "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}"
    exec "$tailcut" solve "$@" --budget "$((task * width))..$(((task + 1) * width))" \
      --checkpoint "$part.checkpoint" --json "$part.json"
    ;;
  study)
    exec "$tailcut" "$@" --cell "$task"
    ;;
  *)
    refuse "the first argument is budgets or study"
    ;;
esac
