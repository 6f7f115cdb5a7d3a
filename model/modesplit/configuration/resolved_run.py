"""One run with all that follows from its settings, worked out once and passed down."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType

from modesplit.cases import CASES
from modesplit.cases.base import Case, OceanCase
from modesplit.configuration.keys_without_effect import is_among, keys_without_effect
from modesplit.configuration.timeline import Schedules, Timeline, foretell, schedules_of
from modesplit.interface.problem import Problem
from modesplit.models.ocean.processes.base import Process
from modesplit.models.ocean.processes.registry import processes_on
from modesplit.plugins.registry import Plugin, run_digests, used_by
from modesplit.settings import Settings


@dataclass(frozen=True, eq=False)
class ResolvedRun:
    """What planning, the run's keys and the driver know of a run. It cannot be changed.

    The properties are worked out on first use and then kept, because they may read an input file
    or refuse the settings. So a run that is skipped, or whose step is only analysed, is not
    refused for a timeline that it never follows.

    Attributes
    ----------
    settings
        The validated settings.
    case
        The case that they name.
    plugins
        The plug-ins that the run needs, by the name of what each supplies.
    plugin_digests
        What stands for each of those plug-ins in the run's key.
    """

    settings: Settings
    case: Case
    plugins: Mapping[str, Plugin]
    plugin_digests: Mapping[str, str]

    @cached_property
    def equation_set(self) -> type[Problem]:
        """The equations that the case poses. Nothing is built."""
        return self.case.kind()

    @cached_property
    def processes(self) -> tuple[Process, ...]:
        """The ocean's processes that the settings or the case turn on; other sets have none."""
        case, settings = self.case, self.settings
        if not isinstance(case, OceanCase):
            return ()
        supplied = {*case.forcing(settings, 0.0), *case.restoring(settings)}
        return tuple(dict.fromkeys([*processes_on(settings), *processes_on(settings, supplied)]))

    @cached_property
    def keys_without_effect(self) -> frozenset[str]:
        """The keys, or whole sections, that the run ignores."""
        return frozenset(keys_without_effect(self.settings, self.case))

    @cached_property
    def schedules(self) -> Schedules:
        """When the events that end steps are due."""
        return schedules_of(self.settings, self.has_effect)

    @cached_property
    def timeline(self) -> Timeline:
        """The steps and records. An adaptive run takes at least these steps."""
        return foretell(self.schedules, self.settings.time)

    def has_effect(self, key: str) -> bool:
        """Whether the run heeds a dotted key."""
        return not is_among(key, self.keys_without_effect)


# What an entry point accepts. A caller that asks several things of one run resolves it first.
AnyRun = Settings | ResolvedRun


def resolve_run(settings: AnyRun) -> ResolvedRun:
    """Tie settings to the case and the plug-ins that are loaded now.

    Parameters
    ----------
    settings
        Validated settings, or a run that is resolved already.

    Returns
    -------
    ResolvedRun
        A new run, or the one that was given.
    """
    if isinstance(settings, ResolvedRun):
        return settings
    plugins, digests = MappingProxyType(used_by(settings)), MappingProxyType(run_digests(settings))
    return ResolvedRun(settings, CASES[settings.case], plugins, digests)
