"""Completes an estimator's docstring with the parameters and attributes that it inherits."""

import inspect
import re

SECTIONS = ("Parameters", "Attributes")
HEADING = re.compile(rf"^({'|'.join(SECTIONS)})\n-+\n", re.MULTILINE)
ENTRY = re.compile(r"^(\w+) :.*(?:\n +.*)*", re.MULTILINE)
# For estimators of several families, unless a class or one of its bases has its own entry.
COMMON_PARAMETERS = """
base_levels : mapping of str to str, optional
    Each categorical column's reference level. The default is the one with most rows.
monotone : mapping of str to {'increasing', 'decreasing'}, optional
    The direction that each of these numeric columns' effects must keep.
scaling : {'none', 'log', 'auto'}, default 'none'
    Whether every number enters by its logarithm, or only the skewed ones. Either holds a number
    to the range that it was fitted on.
"""


def with_inherited_entries(cls: type) -> str | None:
    """The docstring in NumPy's layout. A class's entry replaces a base's. Users' are unchanged."""
    if not cls.__doc__ or not _is_ours(cls):
        return cls.__doc__
    entries: dict[str, dict[str, str]] = {section: {} for section in SECTIONS}
    for owner in filter(_is_ours, cls.__mro__):
        _, *parts = HEADING.split(inspect.cleandoc(owner.__doc__ or ""))
        for section, text in zip(parts[::2], parts[1::2], strict=True):
            for entry in ENTRY.finditer(text):
                entries[section].setdefault(entry[1], entry[0])
    # A base with no constructor describes its subclasses' arguments.
    if accepted := inspect.signature(cls).parameters:
        common = {entry[1]: entry[0] for entry in ENTRY.finditer(COMMON_PARAMETERS)}
        described = common | entries["Parameters"]
        entries["Parameters"] = {name: described[name] for name in accepted if name in described}
    sections = (
        "\n".join([section, "-" * len(section), *entries[section].values()])
        for section in SECTIONS
        if entries[section]
    )
    return "\n\n".join([HEADING.split(inspect.cleandoc(cls.__doc__))[0].strip(), *sections])


def _is_ours(cls: type) -> bool:
    return cls.__module__.startswith("quantariff.")
