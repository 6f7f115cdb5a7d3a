"""The advice as HTML, for a notebook."""

from collections.abc import Sequence
from html import escape


def as_html(answer: Sequence[str], details: Sequence[str]) -> str:
    """The recommendation in bold, the rest of the answer, and the details folded away.

    It sets no colour, so that it suits both light and dark themes.
    """
    lead, *rest = map(escape, answer or [""])
    parts = [f"<p><strong>{lead}</strong></p>", *(f"<p>{sentence}</p>" for sentence in rest)]
    if details:
        items = "".join(f"<li>{escape(sentence)}</li>" for sentence in details)
        summary = '<summary style="display: list-item; cursor: pointer">Details</summary>'
        parts.append(f"<details>{summary}<ul>{items}</ul></details>")
    # These classes keep MathJax from reading the text between two dollar signs as a formula.
    opening = '<div class="tex2jax_ignore mathjax_ignore" style="max-width: 50em">'
    return f"{opening}{''.join(parts)}</div>"
