"""A pass as a straight list of instructions, in which nothing is worked out twice."""

from typing import Any, NamedTuple

from modesplit.adjoint.calculus.derivatives import Pass
from modesplit.adjoint.calculus.expressions import Expression, Row

# An operation and its operands, which are the places of earlier instructions. But ("number", n)
# is the nth number, ("read", n, offset) reads the nth row, and ("write", n, place) writes it.
Instruction = tuple[Any, ...]


class Listing(NamedTuple):
    """Passes with equal `instructions` share their machine code."""

    instructions: tuple[Instruction, ...]
    rows: list[Row]
    numbers: list[float]

    def reads(self) -> list[tuple[Row, int]]:
        """Each row that is read, with the offset."""
        return [(self.rows[each[1]], each[2]) for each in self.instructions if each[0] == "read"]


def list_pass(formulas: Pass) -> Listing:
    """All reading comes before any writing."""
    places: dict[Instruction, int] = {}
    rows: dict[Row, int] = {}
    numbers: dict[float, int] = {}
    seen: dict[tuple[Expression, int], int] = {}

    def place(each: Expression, offset: int) -> int:
        if each.operation == "shift":
            return place(each.arguments[0], offset + each.detail)
        if (found := seen.get((each, offset))) is not None:
            return found
        instruction: Instruction
        if each.operation == "number":
            instruction = "number", numbers.setdefault(each.detail, len(numbers))
        elif each.operation == "read":
            instruction = "read", rows.setdefault(each.detail, len(rows)), offset
        else:
            instruction = each.operation, *sorted([place(own, offset) for own in each.arguments])
        seen[each, offset] = found = places.setdefault(instruction, len(places))
        return found

    values = [place(each, 0) for each in formulas.values()]
    writes = [
        ("write", rows.setdefault(row, len(rows)), value)
        for row, value in zip(formulas, values, strict=True)
    ]
    return Listing((*places, *writes), [*rows], [*numbers])
