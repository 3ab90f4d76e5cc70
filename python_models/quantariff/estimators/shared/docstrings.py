"""Completes an estimator's docstring with the parameters and attributes that it inherits."""

import inspect
import re

SECTIONS = ("Parameters", "Attributes")
HEADING = re.compile(rf"^({'|'.join(SECTIONS)})\n-+\n", re.MULTILINE)
ENTRY = re.compile(r"^(\w+) :.*(?:\n +.*)*", re.MULTILINE)


def with_inherited_entries(cls: type) -> str | None:
    """In NumPy's layout. An entry of its own replaces a base's. A user's class is left alone."""
    if not cls.__doc__ or not _is_ours(cls):
        return cls.__doc__
    entries: dict[str, dict[str, str]] = {section: {} for section in SECTIONS}
    for owner in filter(_is_ours, cls.__mro__):
        _, *parts = HEADING.split(inspect.cleandoc(owner.__doc__ or ""))
        for section, text in zip(parts[::2], parts[1::2], strict=True):
            for entry in ENTRY.finditer(text):
                entries[section].setdefault(entry[1], entry[0])
    # A base with no constructor describes its subclasses' arguments.
    if own := inspect.signature(cls).parameters:
        described = entries["Parameters"]
        entries["Parameters"] = {name: described[name] for name in own if name in described}
    sections = (
        "\n".join([section, "-" * len(section), *entries[section].values()])
        for section in SECTIONS
        if entries[section]
    )
    return "\n\n".join([HEADING.split(inspect.cleandoc(cls.__doc__))[0].strip(), *sections])


def _is_ours(cls: type) -> bool:
    return cls.__module__.startswith("quantariff.")
