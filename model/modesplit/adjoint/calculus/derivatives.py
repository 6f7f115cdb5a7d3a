"""A calculation as a list of passes over the plane, and the passes of its two linearisations."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from modesplit.adjoint.calculus.expressions import ZERO, Expression, Row, read, total

# Each row gets its formula's value, at every point. No formula sees what its own pass writes.
Pass = dict[Row, Expression]
# A sum of more passes' terms is stored, so that their rows can be used again.
_MOST_PENDING_PASSES = 4


class Calculation:
    """Collects the passes, in order."""

    def __init__(self) -> None:
        self.passes: list[Pass] = []

    def store(self, *formulas: Expression) -> list[Expression]:
        """Evaluate the formulas in one pass, for those that follow to read."""
        rows = {
            each: Row(bool(each.partials))
            for each in formulas
            if each.operation not in ("number", "read")
        }
        self.passes.append({row: each for each, row in rows.items()})
        return [read(rows[each]) if each in rows else each for each in formulas]


def tangent(passes: Sequence[Pass], results: Pass, duals: Mapping[Row, Row]) -> list[Pass]:
    """`duals` hold the changes of the arguments, and get those of the results."""
    changes: dict[Row, Row] = defaultdict(Row, duals)

    def differentiated(formulas: Pass) -> Pass:
        return {
            changes[row]: total(
                slope * read(changes[other]).at(offset)
                for (other, offset), slope in each.partials.items()
            )
            for row, each in formulas.items()
            if row.active
        }

    return [*(each | differentiated(each) for each in passes), differentiated(results)]


def adjoint(passes: Sequence[Pass], results: Pass, duals: Mapping[Row, Row]) -> list[Pass]:
    """`duals` hold sensitivities. The results' are taken, and added to the arguments'."""
    backward = Calculation()
    pending: dict[Row, list[Expression]] = defaultdict(list)

    def send_back(formulas: Pass, sensitivity: Callable[[Row], Expression]) -> None:
        gains: dict[Row, Expression] = defaultdict(lambda: ZERO)
        for row, each in formulas.items():
            for (other, offset), slope in each.partials.items():
                gains[other] += transposed_term(slope, sensitivity(row), offset)
        for row, gain in gains.items():
            pending[row] += [] if gain.equals(0) else [gain]

    send_back(results, lambda row: read(duals[row]))
    for formulas in reversed(passes):
        long = (row for row, terms in pending.items() if len(terms) >= _MOST_PENDING_PASSES)
        due = [*dict.fromkeys([*formulas, *long])]
        sums = backward.store(*(total(pending.pop(row, ())) for row in due))
        stored = dict(zip(due, sums, strict=True))
        pending.update({row: [stored[row]] for row in due if row not in formulas})
        send_back(formulas, stored.__getitem__)
    last = {
        duals[row]: total(pending.get(row, ())) + (ZERO if row in results else read(duals[row]))
        for row in dict.fromkeys([*results, *pending])
    }
    return [*passes, *backward.passes, last]


def transposed_term(slope: Expression, sensitivity: Expression, offset: int) -> Expression:
    """What a value gains from the point that read it at an offset."""
    return (slope * sensitivity).at(-offset)
