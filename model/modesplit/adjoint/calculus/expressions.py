"""Formulas over the rows of a plane, and their partial derivatives."""

from collections.abc import Iterable
from typing import Any, Literal

Operation = Literal["number", "read", "shift", "add", "multiply", "inverse", "root", "sign"]


class Row:
    """A value at every point. An `active` row depends on what is being varied."""

    __slots__ = ("active",)

    def __init__(self, active: bool = False) -> None:
        self.active = active


# By a row, and the offset at which it is read.
Partials = dict[tuple[Row, int], "Expression"]


class Expression:
    """A formula for a point's value. `detail` is its number, its row or its offset.

    Dividing by zero, as on land, gives zero. So does the derivative of |x| or √x at zero.
    """

    __slots__ = ("_partials", "arguments", "detail", "operation")

    def __init__(self, operation: Operation, *arguments: "Expression", detail: Any = None) -> None:
        self.operation, self.arguments, self.detail = operation, arguments, detail
        self._partials: Partials | None = None

    def at(self, offset: int) -> "Expression":
        """Its value some points further on."""
        if not offset or self.operation == "number":
            return self
        return Expression("shift", self, detail=offset)

    def equals(self, value: float) -> bool:
        """Whether it is that number everywhere."""
        return self.operation == "number" and bool(self.detail == value)

    def __add__(self, given: "Expression | float") -> "Expression":
        other = formula(given)
        if self.operation == other.operation == "number":
            return formula(self.detail + other.detail)
        if self.equals(0) or other.equals(0):
            return other if self.equals(0) else self
        return Expression("add", self, other)

    def __mul__(self, given: "Expression | float") -> "Expression":
        """A product keeps its numbers together, in front."""
        (first, own), (second, other) = self._split(), formula(given)._split()
        factor = formula(first * second)
        rest = Expression("multiply", own, other) if own and other else own or other
        if rest is None or factor.equals(0):
            return factor
        return rest if factor.equals(1) else Expression("multiply", factor, rest)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Expression":
        return self * -1.0

    def __sub__(self, other: "Expression | float") -> "Expression":
        return self + -other

    def __rsub__(self, other: float) -> "Expression":
        return -self + other

    def __truediv__(self, given: "Expression | float") -> "Expression":
        other = formula(given)
        if other.operation == "number":
            return self * (1 / other.detail if other.detail else 0.0)
        return self * Expression("inverse", other)

    def __pow__(self, power: float) -> "Expression":
        assert power == 0.5
        return Expression("root", self)

    def __abs__(self) -> "Expression":
        return self * Expression("sign", self)

    @property
    def partials(self) -> Partials:
        """Its derivative by each active value that it reads."""
        if self._partials is None:
            self._partials = self._differentiate()
        return self._partials

    def _split(self) -> tuple[float, "Expression | None"]:
        if self.operation == "number":
            return self.detail, None
        if self.operation == "multiply" and self.arguments[0].operation == "number":
            return self.arguments[0].detail, self.arguments[1]
        return 1.0, self

    def _differentiate(self) -> Partials:
        if self.operation == "read":
            return {(self.detail, 0): ONE} if self.detail.active else {}
        if self.operation == "shift":
            inner, by = self.arguments[0].partials, self.detail
            return {(row, offset + by): slope.at(by) for (row, offset), slope in inner.items()}
        partials: Partials = {}
        for argument, outer in zip(self.arguments, self._slopes(), strict=False):
            for key, inner_slope in argument.partials.items():
                slope = inner_slope if outer is ONE else outer * inner_slope
                partials[key] = partials[key] + slope if key in partials else slope
        return {key: slope for key, slope in partials.items() if not slope.equals(0)}

    def _slopes(self) -> tuple["Expression", ...]:
        """The derivatives by its arguments."""
        if self.operation == "add":
            return ONE, ONE
        if self.operation == "multiply":
            return self.arguments[::-1]
        if self.operation == "inverse":
            return (-(self * self),)
        return (formula(0.5) / self,) if self.operation == "root" else ()


def formula(value: Expression | float) -> Expression:
    """A number as a formula, or else the formula itself."""
    return value if isinstance(value, Expression) else Expression("number", detail=float(value))


def read(row: Row) -> Expression:
    """A row's value."""
    return Expression("read", detail=row)


def total(terms: Iterable[Expression | float]) -> Expression:
    """Their sum."""
    return sum(terms, ZERO)  # type: ignore[return-value]


ZERO, ONE = formula(0), formula(1)
