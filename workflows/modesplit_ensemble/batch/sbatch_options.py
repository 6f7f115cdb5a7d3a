"""The options that sbatch will see, from a script's directives and from the environment.

sbatch lets a variable such as SBATCH_PARTITION override the script. Here it is the other way
round: what the user asked for wins, and a variable counts only for what was left open.
The names are those of sbatch's manual, under "Input environment variables".
"""

import re
from collections.abc import Iterator, Mapping

from modesplit_ensemble.batch.job import Job

# Any other SBATCH_SOME_NAME stands for --some-name.
_IRREGULAR_VARIABLES = {
    "SBATCH_ARRAY_INX": "array",
    "SBATCH_BURST_BUFFER": "bb",
    "SBATCH_CPU_FREQ_REQ": "cpu-freq",
    "SBATCH_DEBUG": "verbose",
    "SBATCH_MEM_PER_NODE": "mem",
    "SBATCH_REQ_SWITCH": "switches",
    "SBATCH_SEGMENT_SIZE": "segment",
    "SBATCH_TIMELIMIT": "time",
    "SBATCH_WAIT4SWITCH": "switches",
    "SLURM_CLUSTERS": "clusters",
    "SLURM_HINT": "hint",
}
_LETTERS = {
    "A": "account",
    "a": "array",
    "C": "constraint",
    "c": "cpus-per-task",
    "D": "chdir",
    "e": "error",
    "G": "gpus",
    "i": "input",
    "J": "job-name",
    "k": "no-kill",
    "M": "clusters",
    "m": "distribution",
    "N": "nodes",
    "O": "overcommit",
    "o": "output",
    "p": "partition",
    "q": "qos",
    "S": "core-spec",
    "s": "oversubscribe",
    "t": "time",
    "W": "wait",
}
# sbatch takes any unambiguous start of a name. These are whole names that also start others.
_WHOLE_NAMES = {"container", "gpus", "gres", "mem", "ntasks", "time", "wait"}
# Each group sets one thing in several ways.
_RIVALS = (
    {"mem", "mem-per-cpu", "mem-per-gpu"},
    {"requeue", "no-requeue"},
    {"exclusive", "oversubscribe"},
    {"core-spec", "thread-spec"},
    {"hint", "threads-per-core"},
)
# The options of sbatch that stand for the keys of a job.
_KEYS = {
    "account": "account",
    "cpus-per-task": "threads",
    "job-name": "job_name",
    "mem": "memory",
    "nodes": "nodes",
    "ntasks-per-node": "tasks_per_node",
    "partition": "partition",
    "signal": "warning",
    "time": "time",
}
_UNFIT = {
    "array": "an ensemble is a single job",
    "signal": "the job needs its own signal to save checkpoints before the time limit",
    "wait": "submit returns as soon as the job is queued",
}


def directed(job: Job, option: str) -> str | None:
    """The value that the job's last directive for this option gives, if it has one."""
    values = [value for name, value in _directives(job) if _means(name, option)]
    return values[-1] if values else None


def weigh_variables(job: Job, environment: Mapping[str, str]) -> dict[str, str | None]:
    """Each variable that sbatch would read, with the reason to hide it, or None if it counts."""
    return {
        name: _objection(job, option, value)
        for name, value in sorted(environment.items())
        if (option := _option_of(name))
    }


def replaced_keys(job: Job) -> Iterator[str]:
    """Notes on the keys for which a directive, which sbatch reads later, gives another value."""
    for option, key in _KEYS.items():
        if key in job.model_fields_set and (value := directed(job, option)) is not None:
            yield f"The directive --{option}={value} takes the place of --{key.replace('_', '-')}."


def _option_of(variable: str) -> str | None:
    if variable.startswith("SBATCH_") and variable not in _IRREGULAR_VARIABLES:
        return variable.removeprefix("SBATCH_").lower().replace("_", "-")
    return _IRREGULAR_VARIABLES.get(variable)


def _objection(job: Job, option: str, value: str) -> str | None:
    if option == "tres-per-task" and re.search(r"\bcpu[=:]", value):
        return "--threads sets the cores of each task"
    if option == "exclusive" and not job.tasks_per_node and value not in ("", "exclusive"):
        return "without --tasks-per-node the job takes whole nodes"
    for rival in sorted(next((group for group in _RIVALS if option in group), {option})):
        if directed(job, rival) is not None:
            return f"a directive gives --{rival}"
        if (key := _KEYS.get(rival)) and getattr(job, key):
            return f"--{key.replace('_', '-')} was given, as an option or in the site file"
    return _UNFIT.get(option)


def _directives(job: Job) -> Iterator[tuple[str, str]]:
    """Each option's name and value, written as --name=value, --name value, -xvalue or -x value."""
    for words in job.directives:
        for word, following in zip(words, [*words[1:], ""], strict=True):
            if word.startswith("--"):
                name, _, value = word[2:].partition("=")
            elif word.startswith("-") and word[1:2] in _LETTERS:
                name, value = _LETTERS[word[1]], word[2:]
            else:
                continue
            yield name, value or ("" if following.startswith("-") else following)


def _means(name: str, option: str) -> bool:
    return name == option or (bool(name) and name not in _WHOLE_NAMES and option.startswith(name))
