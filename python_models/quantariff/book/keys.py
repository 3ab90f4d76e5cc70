"""The keys of a book file, their defaults, and what follows from them."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from quantariff.book.development import Development
from quantariff.book.experience import Events, Experience
from quantariff.book.factor_settings import Factor, Location
from quantariff.book.files import Claims, Policies
from quantariff.book.model_choices import Candidate, Models
from quantariff.book.optional_outputs import Expectiles, Intervals, Sensitivity, switch
from quantariff.book.perils import Peril, by_name
from quantariff.book.portfolio import Changes, Date, Inflation, Portfolio
from quantariff.book.resources import Resources
from quantariff.book.section import Amount, Probability, Section, Text, as_list
from quantariff.book.tariff import TariffSection
from quantariff.book.thin_segments import ThinSegments

DEFAULT_HOLDOUT_FRACTION = 0.2
# The names in seeds/default_scenarios.csv.
DEFAULT_SCENARIOS = ("standard", "solvency")
Amounts = Annotated[list[Amount], BeforeValidator(as_list)]


class Cleaning(Section):
    min_exposure: float | None = Field(default=None, ge=0)
    max_claim_count: int | None = Field(default=None, ge=1, lt=2**31)
    claim_cap: Amount | None = None
    min_level_claims: float = Field(default=10, ge=0)
    min_match_rate: float = Field(default=0.8, ge=0, le=1)


class Holdout(Section):
    fraction: float | None = Field(default=None, ge=0, lt=1)
    column: Text | None = None
    value: Text | None = None
    after: Date | None = None

    @classmethod
    def expand_shorthand(cls, given: Any) -> Any:
        if isinstance(given, str):
            return {"fraction": 0} if given.lower() == "none" else {}
        return given

    @model_validator(mode="after")
    def _has_a_single_form(self) -> Self:
        keys = set(self.model_dump(exclude_none=True))
        if keys not in ({"fraction"}, {"column", "value"}, {"after"}):
            raise ValueError(
                "write one of {fraction: 0.2}, {column: fold, value: 0}, {after: 2024-01-01} "
                "or none."
            )
        return self


class Curve(Section):
    tail_start: float | None = Field(default=None, ge=0.5, le=0.995)
    max_shape: float = Field(default=0.95, ge=0, lt=1)
    # Their defaults depend on the models: see `Book.is_compound` and `Book.is_reconciled`.
    annual: Literal["compound", "fitted"] | None = None
    reconcile: bool | None = None


class Scenario(Section):
    name: Text
    tau: Probability
    gamma: float | None = Field(default=None, ge=0, le=1)
    target_loading: float | None = Field(default=None, ge=0)
    floor_at_pure_premium: bool = False

    @model_validator(mode="after")
    def _sets_the_loading_once(self) -> Self:
        if (self.gamma is None) == (self.target_loading is None):
            raise ValueError("give exactly one of gamma and target_loading.")
        return self


class Limits(Section):
    basic: Amount | None = None
    increased: Amounts | None = None


class Layer(Section):
    name: Text
    attachment: float = Field(ge=0)
    limit: Amount


class BookKeys(Section):
    """A change to a key reruns the fits, unless models/settings/fit_settings.sql leaves it out."""

    name: Text
    currency: Text | None = None
    policies: Policies | None = None
    claims: Claims | None = None
    amounts: Literal["net", "ground_up"] = "net"
    perils: Annotated[dict[Text, Peril], BeforeValidator(by_name)] = Field(default_factory=dict)
    factors: dict[Text, Factor] = Field(default_factory=dict)
    location: Location | None = None
    interactions: list[Annotated[list[Text], BeforeValidator(as_list)]] = Field(default=[])
    segments: Annotated[list[Text], BeforeValidator(as_list)] | None = None
    valuation_date: Date | None = None
    development: Development = Development()
    inflation: Inflation | None = None
    experience: Experience = Experience()
    events: Events = Events()
    cleaning: Cleaning = Cleaning()
    holdout: Holdout = Holdout(fraction=DEFAULT_HOLDOUT_FRACTION)
    models: Models = Models.model_validate("auto")
    curve: Curve = Curve()
    checks: Literal["stop", "warn"] = "stop"
    thin_segments: ThinSegments = ThinSegments()
    expectiles: Annotated[Expectiles | None, BeforeValidator(switch)] = None
    intervals: Annotated[Intervals | None, BeforeValidator(switch)] = None
    sensitivity: Sensitivity = Sensitivity()
    scenarios: list[Scenario] | None = Field(default=None, min_length=1)
    alphas: list[Probability] | None = Field(default=None, min_length=1)
    limits: Limits = Limits()
    layers: list[Layer] = Field(default_factory=list)
    deductibles: Amounts | None = None
    portfolio: Portfolio = Portfolio()
    rate_changes: Changes = Field(default_factory=list)
    tariff: Annotated[TariffSection | None, BeforeValidator(switch)] = None
    resources: Resources = Resources()
    keep_releases: int = Field(default=4, ge=2)
    seed: int = Field(default=0, ge=0, lt=2**31)

    @classmethod
    def expand_shorthand(cls, given: Any) -> Any:
        """The columns of `location` are factors, whether or not they are listed."""
        if not (isinstance(given, dict) and isinstance(given.get("location"), dict)):
            return given
        factors = given.get("factors") or {}
        named = (str(name).strip() for name in given["location"].values())
        added = {name: "numeric" for name in named if name and name not in factors}
        return given | {"factors": factors | added} if isinstance(factors, dict) else given

    @property
    def coordinates(self) -> list[str]:
        return [self.location.longitude, self.location.latitude] if self.location else []

    @property
    def has_controls(self) -> bool:
        return any(factor.control is not None for factor in self.factors.values())

    @property
    def directions(self) -> dict[str, Literal["increasing", "decreasing"]]:
        return {name: factor.monotone for name, factor in self.factors.items() if factor.monotone}

    @property
    def scenario_names(self) -> list[str]:
        return [scenario.name for scenario in self.scenarios or ()] or list(DEFAULT_SCENARIOS)

    @property
    def tariff_scenario(self) -> str | None:
        """The scenario that the tariff publishes. By default it is the first."""
        return (self.tariff.scenario or self.scenario_names[0]) if self.tariff else None

    @property
    def is_claims_only(self) -> bool:
        return self.policies is None

    @property
    def cover_sections(self) -> list[Policies | Peril]:
        """The sections that can set terms and name claim totals."""
        return [self.risk_file, *self.perils.values()]

    @property
    def has_terms(self) -> bool:
        """Whether any deductible or limit is set."""
        return self.has_deductibles or any(
            section.limit not in (None, "none") for section in self.cover_sections
        )

    @property
    def has_deductibles(self) -> bool:
        return any(section.deductible for section in self.cover_sections)

    @property
    def has_periods(self) -> bool:
        return self.risk_file.start is not None

    @property
    def weighs_exposure(self) -> bool:
        """Whether the observed exposure may differ from the earned."""
        return self.has_loss_dates and not self.is_claims_only

    @property
    def weighs_perils(self) -> bool:
        """Whether it may also differ between perils."""
        return self.weighs_exposure and self.has_perils

    @property
    def is_by_loss_date(self) -> bool:
        """Whether each claim can be set against the cover of its own day."""
        has_totals = any(peril.claim_amount for peril in self.perils.values())
        return self.has_periods and bool(self.claims and self.claims.date) and not has_totals

    @property
    def has_groups(self) -> bool:
        return self.has_periods or self.risk_file.group is not None

    @property
    def has_exposure_dates(self) -> bool:
        return self.has_policy_dates and not self.is_claims_only

    @property
    def has_policy_dates(self) -> bool:
        return self.has_periods or self.risk_file.date is not None

    @property
    def has_loss_dates(self) -> bool:
        """Whether losses are dated, by the claims file or by their policy."""
        return self.has_policy_dates or bool(self.claims and self.claims.date)

    @property
    def has_claim_history(self) -> bool:
        """Whether the claims file has dates, by which its rows may be left out or superseded."""
        claims = self.claims
        return bool(claims and (claims.date or claims.report_date or claims.as_at))

    @property
    def has_dates(self) -> bool:
        claims = self.claims
        return self.has_loss_dates or bool(claims and (claims.report_date or claims.as_at))

    @property
    def reads_claim_rows(self) -> bool:
        """Whether losses are read claim by claim, and not as a total on each risk's row."""
        return self.has_claim_rows or self.has_claim_history

    @property
    def has_perils(self) -> bool:
        return bool(self.perils or (self.claims and self.claims.peril))

    @property
    def has_cover(self) -> bool:
        """Whether payments are derived from modelled losses, by terms or by adding up perils."""
        return self.has_terms or self.has_perils

    @property
    def cap_as_limit(self) -> float | None:
        """With cover, claim_cap is one more limit. Without, it is where the curves stop."""
        return self.cleaning.claim_cap if self.has_cover else None

    @property
    def cuts_losses(self) -> bool:
        """Whether a deductible, a limit or a cap may make a claim smaller than its loss."""
        return self.has_terms or self.cap_as_limit is not None

    @property
    def follows_the_papers(self) -> bool:
        return self.models.follows_the_papers and not self.has_cover

    @property
    def is_compound(self) -> bool:
        """Whether a year's total is derived from the count law and the claim curve."""
        annual = self.curve.annual or ("fitted" if self.follows_the_papers else "compound")
        return annual == "compound" and not self.is_claims_only

    @property
    def is_reconciled(self) -> bool:
        if self.curve.reconcile is None:
            return self.is_compound or not self.follows_the_papers
        return self.curve.reconcile

    @property
    def fitted_bases(self) -> list[str]:
        fits_only_claims = self.is_claims_only or self.is_compound
        return ["per_claim"] if fits_only_claims else ["per_claim", "per_policy"]

    @property
    def has_class_levels(self) -> bool:
        """Whether the totals are fitted at each risk class's own tau_i."""
        return self.models.is_two_stage and "per_policy" in self.fitted_bases

    @property
    def has_claim_rows(self) -> bool:
        """Whether the book has both a policies file and a claims file."""
        return self.policies is not None and self.claims is not None

    @property
    def models_by_slot(self) -> dict[str, list[Candidate]]:
        """Every model named by the book or a peril. The intervals' model counts as a severity."""
        named = {slot: list(entries) for slot, entries in self.models}
        for peril in self.perils.values():
            for slot, entries in (peril.models or {}).items():
                named[slot] += entries
        named["severity"] += [self.intervals.model] if self.intervals else []
        return named

    def for_peril(self, name: str) -> Self:
        """The book, with any models that this peril names in place of the book's."""
        peril_models = self.perils[name].models if name in self.perils else None
        return self.model_copy(update={"models": self.models.model_copy(update=peril_models)})

    def inflation_of(self, peril: str | None) -> Inflation | None:
        own = self.perils[peril].inflation if peril in self.perils else None
        return self.inflation and self.inflation.under(own)

    def experience_of(self, peril: str | None) -> Experience:
        own = self.perils[peril].experience if peril in self.perils else None
        return self.experience.under(own)

    @property
    def named_models(self) -> list[Candidate]:
        return [entry for entries in self.models_by_slot.values() for entry in entries]

    @property
    def risk_file(self) -> Policies:
        """The file with one row a risk. In a claims-only book, each claim is a risk."""
        if self.policies is not None:
            return self.policies
        assert self.claims is not None
        claims = self.claims
        return Policies(
            path=claims.path,
            id=claims.id,
            claim_amount=claims.amount,
            date=claims.date,
            deductible=claims.deductible,
            limit=claims.limit,
        )
