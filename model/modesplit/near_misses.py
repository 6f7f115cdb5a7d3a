"""Finding the name that a user meant. A wrong guess misleads, so only a near miss counts."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher

# The share of their letters that two words must have in common, in order.
_ALIKE = 0.75
_SHORTEST_ABBREVIATION = 3
_SHORTEST_STEM = 6
_LONGEST_TYPED = 200


def nearest(word: object, choices: Iterable[str]) -> str | None:
    """The choice that `word` misspells, or else the only one that it abbreviates."""
    choices = list(choices)
    if match := misspelt(word, choices):
        return match
    typed = _words(word)
    longer = [choice for choice in choices if _abbreviates(typed, _words(choice))]
    return longer[0] if len(longer) == 1 else None


def misspelt(word: object, choices: Iterable[str]) -> str | None:
    """The choice of which each word is like one of the typed name's, ignoring case and order."""
    typed = _words(word)
    alike = (choice for choice in choices if _is_misspelling(typed, _words(choice)))
    return max(alike, key=lambda own: _likeness("".join(typed), "".join(_words(own))), default=None)


def _words(name: object) -> list[str]:
    return re.findall(r"[^\W_]+", str(name).lower()[:_LONGEST_TYPED])


def _is_misspelling(typed: list[str], choice: list[str]) -> bool:
    if "".join(typed) == "".join(choice) or sorted(typed) == sorted(choice):
        return bool(typed)
    if len(typed) == len(choice):
        return all(map(_is_like, typed, choice))
    # With a separator lost as well, only a slip of one letter in ten is still near.
    return _likeness("".join(typed), "".join(choice)) >= 0.9


def _is_like(typed: str, word: str) -> bool:
    """A slip of the keys, or another ending such as "diffusion" for "diffusivity"."""
    shares_stem = len(typed) >= _SHORTEST_STEM and word.startswith(typed[:_SHORTEST_STEM])
    is_shuffled = sorted(typed) == sorted(word) and (typed[0] == word[0] or len(word) == 2)
    is_one_slip = len(typed) == len(word) > 2 and sum(map(str.__ne__, typed, word)) == 1
    is_one_slip &= (typed + word).isalpha()  # Another digit names another scheme.
    return is_shuffled or is_one_slip or shares_stem or _likeness(typed, word) >= _ALIKE


def _abbreviates(typed: list[str], choice: list[str]) -> bool:
    """The choice starts with what was typed, or holds all of its words."""
    letters = "".join(typed)
    is_start = len(letters) >= _SHORTEST_ABBREVIATION and "".join(choice).startswith(letters)
    return is_start or (len(letters) > 1 and set(typed) <= set(choice))


def _likeness(one: str, other: str) -> float:
    return SequenceMatcher(None, one, other).ratio()
