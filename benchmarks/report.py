"""One line for each figure."""


def show(name: str, value: float, units: str = "", remark: str = "") -> None:
    """A figure that has no target."""
    digits = f"{value:.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    print(f"  {name:58} {digits:>8} {units:7} {remark}".rstrip(), flush=True)


def at_most(name: str, value: float, units: str, target: float) -> None:
    """A figure that should not exceed its target."""
    show(name, value, units, _verdict(value <= target, f"at most {target:g}"))


def at_least(name: str, value: float, units: str, target: float) -> None:
    """A figure that should reach its target."""
    show(name, value, units, _verdict(value >= target, f"at least {target:g}"))


def _verdict(met: bool, target: str) -> str:
    return f"{'meets ' if met else 'MISSES'} the target: {target}"
