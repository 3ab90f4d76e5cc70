"""The keys of a book file, their defaults and the rules between them."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from quantariff.book.control_rules import check_control
from quantariff.book.cover_rules import check_cover
from quantariff.book.development import Development
from quantariff.book.factor_settings import Factor as Factor
from quantariff.book.factor_settings import Location
from quantariff.book.files import Claims, Policies
from quantariff.book.marks import InSql, MovesNoNumber, NoRefit
from quantariff.book.model_choices import Candidate, Models
from quantariff.book.optional_outputs import Expectiles, Intervals, Sensitivity, switch
from quantariff.book.perils import Peril, by_name
from quantariff.book.portfolio import Date, Inflation, Portfolio
from quantariff.book.resources import Resources
from quantariff.book.section import (
    Amount,
    Probability,
    Section,
    Text,
    as_list,
    require_distinct,
)
from quantariff.book.tariff import TariffSection
from quantariff.book.thin_segments import ThinSegments
from quantariff.book.time_rules import check_time
from quantariff.common.limits import MOST_FACTORS
from quantariff.errors import suggest

DEFAULT_HOLDOUT_FRACTION = 0.2
# Stands among the scenarios for the premium that was charged.
CHARGED = "(charged)"
# As in the seed default_scenarios.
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
    def _is_one_form(self) -> Self:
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
    # Their defaults depend on the models. See `Book.is_compound` and `Book.is_reconciled`.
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


class Book(Section):
    """A key changes the fits unless it is marked otherwise. See `marks`."""

    name: Annotated[Text, NoRefit()]
    currency: Annotated[Text | None, InSql(), NoRefit()] = None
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
    cleaning: Cleaning = Cleaning()
    holdout: Holdout = Holdout(fraction=DEFAULT_HOLDOUT_FRACTION)
    models: Models = Models.model_validate("auto")
    curve: Curve = Curve()
    checks: Annotated[Literal["stop", "warn"], NoRefit("back_test_gate")] = "stop"
    thin_segments: Annotated[ThinSegments, InSql()] = ThinSegments()
    expectiles: Annotated[Expectiles | None, BeforeValidator(switch), InSql()] = None
    intervals: Annotated[Intervals | None, BeforeValidator(switch)] = None
    sensitivity: Sensitivity = Sensitivity()
    scenarios: Annotated[
        list[Scenario] | None, Field(min_length=1), InSql(), NoRefit("scenario_terms+")
    ] = None
    alphas: Annotated[
        list[Probability] | None, Field(min_length=1), InSql(), NoRefit("alphas+")
    ] = None
    limits: Annotated[Limits, NoRefit("policy_limits+")] = Limits()
    layers: Annotated[list[Layer], InSql(), NoRefit("layer_terms+")] = Field(default_factory=list)
    deductibles: Annotated[Amounts | None, InSql(), NoRefit("deductible_terms+")] = None
    portfolio: Annotated[Portfolio, InSql(), NoRefit("portfolio_terms+")] = Portfolio()
    tariff: Annotated[
        TariffSection | None, BeforeValidator(switch), InSql(), NoRefit("tariff_terms+")
    ] = None
    resources: Annotated[Resources, MovesNoNumber()] = Resources()
    keep_releases: Annotated[int, MovesNoNumber()] = Field(default=4, ge=2)
    seed: Annotated[int, InSql()] = Field(default=0, ge=0, lt=2**31)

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
        """By default, the first."""
        return (self.tariff.scenario or self.scenario_names[0]) if self.tariff else None

    @property
    def is_claims_only(self) -> bool:
        return self.policies is None

    @property
    def has_terms(self) -> bool:
        """Whether any deductible or limit is set."""
        sections: list[Policies | Peril] = [self.risk_file, *self.perils.values()]
        return any(one.deductible or one.limit not in (None, "none") for one in sections)

    @property
    def has_deductibles(self) -> bool:
        sections: list[Policies | Peril] = [self.risk_file, *self.perils.values()]
        return any(one.deductible for one in sections)

    @property
    def has_periods(self) -> bool:
        return self.risk_file.start is not None

    @property
    def develops_exposure(self) -> bool:
        """Whether only part of the earned exposure counts as observed."""
        return self.has_periods and self.development.counts != "none"

    @property
    def develops_perils(self) -> bool:
        """Whether that part may differ from one peril to another."""
        return self.develops_exposure and self.has_perils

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
        """Whether a loss has a date of its own, or one from its policy."""
        return self.has_policy_dates or bool(self.claims and self.claims.date)

    @property
    def has_claim_history(self) -> bool:
        """Whether some rows of the claims file may not count, for their dates."""
        claims = self.claims
        return bool(claims and (claims.report_date or claims.as_at or self.valuation_date))

    @property
    def has_dates(self) -> bool:
        claims = self.claims
        return self.has_loss_dates or bool(claims and (claims.report_date or claims.as_at))

    @property
    def reads_claim_rows(self) -> bool:
        """Whether the losses come from the claims file, and not from the rows of risks."""
        return self.has_claim_rows or self.has_claim_history

    @property
    def has_perils(self) -> bool:
        return bool(self.perils or (self.claims and self.claims.peril))

    @property
    def has_cover(self) -> bool:
        """Whether what is paid must be derived from the losses that the models describe."""
        return self.has_terms or self.has_perils

    @property
    def cuts_losses(self) -> bool:
        """Whether a claim may be only part of the loss that the models describe."""
        return self.has_terms or (self.has_perils and self.cleaning.claim_cap is not None)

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
        is_one = self.is_claims_only or self.is_compound
        return ["per_claim"] if is_one else ["per_claim", "per_policy"]

    @property
    def has_class_levels(self) -> bool:
        """Whether the totals are fitted at each risk class's own tau_i."""
        return self.models.is_two_stage and "per_policy" in self.fitted_bases

    @property
    def has_claim_rows(self) -> bool:
        """Whether a claims file stands beside the policies."""
        return self.policies is not None and self.claims is not None

    @property
    def models_by_slot(self) -> dict[str, list[Candidate]]:
        """With each peril's, and the one behind the intervals among those of `severity`."""
        named = {slot: list(entries) for slot, entries in self.models}
        for peril in self.perils.values():
            for slot, entries in (peril.models or {}).items():
                named[slot] += entries
        named["severity"] += [self.intervals.model] if self.intervals else []
        return named

    def for_peril(self, name: str) -> Self:
        """With that peril's models in the place of the book's."""
        own = self.perils[name].models if name in self.perils else None
        return self.model_copy(update={"models": self.models.model_copy(update=own)})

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

    @model_validator(mode="after")
    def _files_fit_together(self) -> Self:
        policies, claims = self.policies, self.claims
        if claims is None and (policies is None or not (policies.claim_amount or self.perils)):
            raise ValueError(
                "there are no claim amounts to fit. Add a claims section, or policies with a "
                "claim_amount column."
            )
        id_counts = (
            (len(policies.id or []), len(claims.policy_id or [])) if policies and claims else None
        )
        if id_counts and not id_counts[0] == id_counts[1] > 0:
            raise ValueError(
                "claims cannot be matched to policies. Set policies.id and claims.policy_id, "
                "to the same number of columns."
            )
        for section, file in (("policies", policies), ("claims", claims)):
            if file and file.repeated_ids != "stop" and not file.id:
                raise ValueError(f"{section}.repeated_ids has no id to read. Set {section}.id.")
        check_time(self)
        if self.holdout.after is not None and not self.has_policy_dates:
            section = "claims" if self.is_claims_only else "policies"
            raise ValueError(f"holdout.after needs a date. Set {section}.date to its column.")
        check_cover(self)
        return self

    @model_validator(mode="after")
    def _names_are_usable(self) -> Self:
        if len(self.factors) > MOST_FACTORS:
            raise ValueError(f"there are {len(self.factors)} factors. The limit is {MOST_FACTORS}.")
        scenarios = [CHARGED, *(scenario.name for scenario in self.scenarios or [])]
        require_distinct(scenarios, "the scenario")
        require_distinct((layer.name for layer in self.layers), "the layer")
        require_distinct((name.lower() for name in self.factors), "ignoring case, the factor")
        for segment in self.segments or []:
            if segment not in self.factors:
                fix = suggest(segment, self.factors) if self.factors else "Add it under factors."
                raise ValueError(f"the segment {segment!r} is not a factor. {fix}")
        numeric = [name for name, factor in self.factors.items() if factor.kind == "numeric"]
        for name in (name for entry in self.named_models for name in entry.get("monotone") or {}):
            if name not in numeric:
                fix = suggest(name, numeric) if numeric else "Remove it."
                raise ValueError(f"monotone names {name!r}, which is not a numeric factor. {fix}")
        sections: list[Policies | Peril] = [self.risk_file, *self.perils.values()]
        named = (given for one in sections for given in (one.claim_amount, one.claim_count))
        outcomes = [name for given in named for name in as_list(given)]
        for name in self.factors:
            if name.lower() in {outcome.lower() for outcome in outcomes if outcome}:
                raise ValueError(
                    f"the factor {name!r} is the outcome being predicted. Remove it from factors."
                )
        check_control(self)
        return self
