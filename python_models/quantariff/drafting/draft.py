"""The likeliest reading of the files, tried out, with a question wherever it may be wrong."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import starmap
from pathlib import Path

from quantariff.book import Book
from quantariff.book.files import DataFile
from quantariff.book.loading import book_from
from quantariff.book.questions import Settings, changes_between, patched
from quantariff.book.schema import Cleaning
from quantariff.drafting.inference import infer
from quantariff.drafting.outcomes import are_swapped
from quantariff.drafting.profiles import FileProfile
from quantariff.drafting.reading import Reading
from quantariff.drafting.trial import Figures, try_out
from quantariff.errors import InputError
from quantariff.features.exposure_evidence import unit_of_a_year
from quantariff.features.suspects import LEAK, Suspect, suspects
from quantariff.features.training import FEWEST_CLAIMS
from quantariff.readers.columns import UnclearFormat
from quantariff.staging.settings import UNITS_IN_A_YEAR

FREQUENCIES, LOSS_RATIOS = (0.001, 50), (0.02, 5)
LEAST_KNOWN_IDS, LEAST_MATCHED = 0.95, 0.8
MOST_ODD_VALUES = 20
TEXT_KEYS = ("id", "policy_id", "group", "peril")


@dataclass(frozen=True)
class Question:
    """`readings` are the possible answers: each has a meaning, and its changes to the draft."""

    text: str
    readings: list[tuple[str, Settings]]


@dataclass
class Tried:
    """A reading after its trial. `doubts` say which figures are implausible, or why it failed."""

    reading: Reading
    summary: str = "it cannot be built"
    doubts: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    figures: Figures | None = None

    @property
    def described(self) -> str:
        return " ".join([f"{self.summary}.", *self.doubts])


class Draft:
    """Raises InputError only if a file is unreadable, or its numbers or dates are ambiguous."""

    def __init__(self, main: DataFile, claims: DataFile | None) -> None:
        self._main, self._claims = FileProfile(main), FileProfile(claims) if claims else None
        if self._claims and are_swapped(self._main, self._claims):
            self._main, self._claims = self._claims, self._main
        self.best = self._tried({})
        others = {
            text: [self._tried({text: place}) for place in range(1, len(labels))]
            for text, labels in self.best.reading.asked.items()
        }
        self.questions = [*starmap(self._between_readings, others.items()), *self.best.questions]
        # Doubts need no extra question if another reading is free of them, or a build would stop.
        is_covered = any(not trial.doubts for tried in others.values() for trial in tried)
        if self.best.doubts and not (is_covered or (others and self.best.figures is None)):
            self.questions.append(self._about_doubts())

    def file_of(self, section: str) -> FileProfile:
        return self._claims if section == "claims" and self._claims else self._main

    def _between_readings(self, text: str, others: list[Tried]) -> Question:
        best = self.best.reading
        readings = [
            (f"{label}: {trial.described}", changes_between(best.settings, trial.reading.settings))
            for label, trial in zip(best.asked[text], [self.best, *others], strict=True)
        ]
        return Question(text, readings)

    def _about_doubts(self) -> Question:
        best, settings = self.best, self.best.reading.settings
        readings: list[tuple[str, Settings]] = [
            ("as above, once you have checked or corrected it", {})
        ]
        if best.figures and 0 < best.figures.by_id.share < Cleaning().min_match_rate:
            lowered = {"cleaning": {"min_match_rate": best.figures.by_id.rounded_down}}
            readings.append(("the other claims are not this book's", lowered))
        rate = best.figures.frequency if best.figures else 1
        if "exposure" in settings.get("policies", {}) and 0 < rate < FREQUENCIES[0]:
            per_year = UNITS_IN_A_YEAR[settings["policies"].get("exposure_unit", "years")]
            readings += [
                (
                    f"the exposure is in {unit}: frequency {rate * count / per_year:.4g}",
                    {"policies": {"exposure_unit": unit}},
                )
                for unit, count in UNITS_IN_A_YEAR.items()
                if count > per_year
            ]
        return Question(" ".join(best.doubts), readings)

    def _tried(self, answers: dict[str, int]) -> Tried:
        tried = Tried(infer(self._main, self._claims, answers))
        settings = tried.reading.settings
        sections = [name for name in ("policies", "claims") if name in settings]
        for section in sections:
            self._set_file_options(section, tried)
        paths = {name: {"path": self.file_of(name).file.path} for name in sections}
        try:
            book = book_from({"name": "draft"} | patched(settings, paths), Path())
            tried.figures, policies = try_out(book)
        except InputError as cause:
            if isinstance(cause, UnclearFormat) and not answers:
                raise InputError(_with_flags(str(cause))) from None
            tried.doubts.append(str(cause))
        else:
            tried.summary = tried.figures.describe(book)
            tried.doubts += _implausible(tried.figures, book)
            for suspect in suspects(policies, book) if policies.num_rows else ():
                _settle(suspect, self._main, tried)
        return tried

    def _set_file_options(self, section: str, tried: Tried) -> None:
        """Sets the file options that the user gave, and those that the columns in use need."""
        file, reading = self.file_of(section), tried.reading
        used = set(reading.taken(section))
        if section == "policies" or "policies" not in reading.settings:
            used |= set(reading.settings["factors"])
        columns = [column for column in file.columns if column.name in used]
        options = reading.settings[section]
        options |= file.file.model_dump(exclude={"path"}, exclude_none=True)
        if file.date_order and any(column.holds == "date" for column in columns):
            options.setdefault("date_order", file.date_order)
        # In an id or a category, a word among the numbers is a value like any other.
        as_text = {name for key in TEXT_KEYS for name in reading.get(section, key)}
        as_text |= {name for name, kind in reading.settings["factors"].items() if kind != "numeric"}
        unread = {
            column.name: column.errors if column.name in as_text else column.unreadable
            for column in columns
        }
        if odd := {name: bad for name, bad in unread.items() if 0 < len(bad) <= MOST_ODD_VALUES}:
            values = sorted({value for bad in odd.values() for value in bad})
            options["missing"] = [*file.usual_missing(), *values]
            first = file.first_of(*next(iter(odd.items())))
            text = f"{first} is not a value. Correct the file, or go on."
            tried.questions.append(Question(text, [(f"take {', '.join(values)} as missing", {})]))


def _settle(suspect: Suspect, file: FileProfile, tried: Tried) -> None:
    name, reading = suspect.factor, tried.reading
    factors = reading.settings["factors"]
    trusted = {"kind": factors[name], "trusted": True}
    is_timed = reading.get("policies", "exposure") or reading.get("policies", "start")
    if suspect.check_name != LEAK and not is_timed:
        factors[name] = trusted
        if not any(name in labels for labels in reading.asked.values()):
            unit = unit_of_a_year(file.numbers[name]) or "years"
            moved = {"policies": {"exposure": name, "exposure_unit": unit}, "factors": {name: None}}
            text = f"{name} {suspect.reason}. What is it?"
            tried.questions.append(Question(text, [("a factor", {}), (f"{unit} on cover", moved)]))
        return
    del factors[name]
    reading.left_out[name] = f"it {suspect.reason}"
    if suspect.check_name == LEAK and not suspect.is_certain:
        kept = {"factors": {name: trusted}}
        readings: list[tuple[str, Settings]] = [("no: leave it out", {}), ("yes: rate on it", kept)]
        text = f"{name} {suspect.reason.replace('gives', 'may give')}. Would a quote know it?"
        tried.questions.append(Question(text, readings))


def _implausible(figures: Figures, book: Book) -> Iterator[str]:
    if figures.by_id.share < LEAST_KNOWN_IDS:
        yield figures.by_id.fault
    elif figures.matched < LEAST_MATCHED:
        yield f"Only {figures.matched:.0%} of the paid claims fall in a period of cover."
    elif book.has_claim_rows and (figures.stated_claims or 0) > 1.5 * figures.claims:
        yield f"The policies state {figures.stated_claims:,.0f} claims, so some may be missing."
    if figures.claims < FEWEST_CLAIMS:
        yield f"There are {figures.claims} paid claims, and a build needs {FEWEST_CLAIMS}."
    elif not book.is_claims_only:
        is_timed = book.risk_file.exposure or book.has_periods
        if not FREQUENCIES[0] <= figures.frequency <= (FREQUENCIES[1] if is_timed else 3):
            whose = "" if is_timed else " No column was found for the exposure."
            yield f"A frequency of {figures.frequency:.3g} a year is implausible.{whose}"
        lowest, highest = LOSS_RATIOS
        if figures.premium and not lowest <= figures.amount / figures.premium <= highest:
            yield f"A loss ratio of {figures.amount / figures.premium:.1%} is implausible."


def _with_flags(message: str) -> str:
    """The message with a flag as its fix, since there is no book file yet to hold a setting."""
    start, _, fix = message.rpartition(" Set ")
    key = fix.split()[0]
    return f"{start} Set {fix.rpartition(', under ')[0]}, with the flag --{key.replace('_', '-')}."
