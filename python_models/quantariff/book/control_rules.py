"""Checks what the actuary imposes: hierarchies, location, interactions, scales and the tariff."""

from collections.abc import Iterator

from quantariff.book.keys import BookKeys
from quantariff.errors import suggest


def check_control(book: BookKeys) -> None:
    """Raises ValueError for the first fault."""
    for check in (_parents, _location, _interactions, _unable_models, _tariff):
        for fault in check(book):
            raise ValueError(fault)


def _parents(book: BookKeys) -> Iterator[str]:
    categorical = [name for name, factor in book.factors.items() if factor.kind == "categorical"]
    for name, factor in book.factors.items():
        line = [name]
        while factor.within is not None:
            key, parent = f"factors.{line[-1]}.within", factor.within
            if parent not in categorical:
                others = [other for other in categorical if other != line[-1]]
                fix = suggest(parent, others) if others else "Add it under factors."
                yield f"{key} names {parent!r}, which is not a categorical factor. {fix}"
            if parent in line:
                yield f"{key} leads back to {parent!r}. Name a coarser factor, or remove it."
            line, factor = [*line, parent], book.factors[parent]
            if factor.control is not None:
                yield f"{key} names {parent!r}, which is a control. Name another, or remove it."


def _location(book: BookKeys) -> Iterator[str]:
    if book.location and len(set(book.coordinates)) < 2:
        yield "location names one column twice. Give a longitude and a latitude."
    for name in book.coordinates:
        factor = book.factors[name]
        if factor.kind != "numeric" or factor.control or factor.monotone or factor.transform:
            yield f"{name!r} is in location, so it is a plain number. Remove it from factors."


def _interactions(book: BookKeys) -> Iterator[str]:
    for pair in book.interactions:
        if len(pair) != 2 or pair[0] == pair[1]:
            yield f"the interaction {pair} must name two different factors, as in [[Age, Power]]."
        for name in pair:
            if (factor := book.factors.get(name)) is None:
                fix = suggest(name, book.factors) if book.factors else "Add it under factors."
                yield f"interactions names {name!r}, which is not a factor. {fix}"
            elif factor.relativities:
                yield f"interactions names {name!r}, whose relativities are fixed. Remove one."
            elif factor.within or factor.credibility or name in book.coordinates:
                yield (
                    f"interactions names {name!r}, which is priced by credibility. Name a coarser "
                    "factor."
                )


def _unable_models(book: BookKeys) -> Iterator[str]:
    asked = {
        key: f"factors.{name}.{key}"
        for name, factor in book.factors.items()
        for key in ("relativities", "monotone", "within", "credibility")
        if getattr(factor, key)
    }
    asked |= {key: key for key in ("location", "interactions") if getattr(book, key)}
    unable = {
        "logit": ("relativities", "within", "credibility", "location"),
        "curve": ("monotone", "within", "credibility", "location", "interactions"),
        "flat": ("interactions",),
    }
    for slot in ("frequency", "mean_severity", "direct"):
        for entry in book.models_by_slot[slot]:
            for key in filter(asked.__contains__, unable.get(entry["name"], ())):
                yield (
                    f"{slot}: {entry['name']} cannot honour {asked[key]}. Name auto, a GLM or "
                    "tables."
                )
            for name, direction in (entry.get("monotone") or {}).items():
                if name in book.factors and book.factors[name].monotone not in (None, direction):
                    yield f"{entry['name']} and factors.{name} differ on monotone. Remove one."
    if book.is_claims_only and "relativities" in asked:
        yield f"{asked['relativities']} scale the claim frequency. Add policies, or remove them."


def _tariff(book: BookKeys) -> Iterator[str]:
    if not book.tariff:
        return
    if book.is_claims_only:
        yield "a tariff needs premiums, and claims alone give none. Add policies, or remove it."
    if book.tariff_scenario not in (names := book.scenario_names):
        fix = suggest(str(book.tariff_scenario), names)
        yield f"tariff.scenario is {book.tariff_scenario!r}, which is not a scenario. {fix}"
    if book.tariff.max_change is not None and not book.risk_file.charged_premium:
        yield "tariff.max_change needs the premium now charged. Set policies.charged_premium."
