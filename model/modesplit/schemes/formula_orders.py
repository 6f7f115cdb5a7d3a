"""The order of accuracy of a formula, from its weights."""

import math
from functools import cache
from itertools import count

import numpy as np
from numpy.polynomial import Polynomial

from modesplit.schemes.formula_reading import Expression, FilterFormula, StepFormula

_ROUNDING = 1e-9
# Terms of the series in λΔt. A filtered leapfrog has too few levels to match them all.
_TERMS = 12

# A rooted tree is the sorted tuple of the trees that grow from its root.
Tree = tuple["Tree", ...]


def order_of_step(formula: StepFormula) -> int:
    """The order conditions hold for every rooted tree with up to this many nodes.

    See Hairer, Nørsett and Wanner (1993), Solving Ordinary Differential Equations I, chapter II.
    """

    def weight(expression: Expression, tree: Tree) -> float:
        """The coefficient of the tree's elementary differential in the expression's B-series."""
        levels = sum(share * _exact(age, tree) for age, share in expression.levels.items())
        rates = sum(
            share * math.prod(at_stage(number, branch) for branch in tree)
            for number, share in expression.rates.items()
        )
        return levels + rates

    def at_stage(number: int, tree: Tree) -> float:
        return _exact(number, tree) if number < 0 else weight(formula.stages[number], tree)

    def holds(tree: Tree) -> bool:
        return abs(weight(formula.result, tree) / _exact(1, tree) - 1) < _ROUNDING

    return next(nodes for nodes in count(1) if not all(map(holds, _trees(nodes)))) - 1


def order_of_filter(formula: FilterFormula) -> int:
    """The order of leapfrog under a filter, from the residual of the solution of y′ = λy.

    With p = λΔt, let the current level be 1, and let it be u once it is filtered. The leap makes
    u e⁻ᵖ + 2p, the filter's difference is d = a + bu, and the filtered new level should be eᵖ.
    """
    if not formula.difference:
        return 2
    (of_new, of_now, *of_past), (to_new, to_now) = formula
    p = Polynomial([0, 1])
    a = 2 * p * of_new + of_now
    b = of_new * _exponential(-1) + sum(
        share * _exponential(-age) for age, share in enumerate(of_past, 1)
    )
    # u = 1 + to_now × d is this ratio, and the residual is multiplied by its denominator.
    above, below = 1 + to_now * a, 1 - to_now * b
    leap = above * _exponential(-1) + 2 * p * below
    residual = leap + to_new * (a * below + b * above) - _exponential(1) * below
    return int(np.argmax(np.abs(residual.coef) > _ROUNDING)) - 1


def _exponential(steps: int) -> Polynomial:
    return Polynomial([steps**power / math.factorial(power) for power in range(_TERMS)])


def _exact(steps: int, tree: Tree) -> float:
    """The tree's coefficient in the exact solution, so many steps from now."""
    return steps * math.prod(_exact(steps, branch) for branch in tree) / _nodes(tree)


def _nodes(tree: Tree) -> int:
    return 1 + sum(map(_nodes, tree))


@cache
def _trees(nodes: int) -> frozenset[Tree]:
    if nodes == 1:
        return frozenset({()})
    return frozenset(
        tuple(sorted((*trunk, branch)))
        for size in range(1, nodes)
        for trunk in _trees(nodes - size)
        for branch in _trees(size)
    )
