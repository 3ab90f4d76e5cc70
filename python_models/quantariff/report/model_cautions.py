"""Where the prices rest on few claims, or on a model that was cut short."""

import math
from collections.abc import Iterator
from itertools import groupby

from quantariff.report.stakes import TOUCHED, Caution, Stakes
from quantariff.warehouse.reading import fetch_rows, has_perils, is_format_3, mart_names

LARGE_ADJUSTMENT = 1.25
NOTABLE_SHARE_BEYOND_DATA = 0.02
NOTABLE_SHARE_AT_BOUND = 0.005
FEWEST_AT_A_CEILING = 5
# Those who choose the highest deductible seldom have this many times the losses of the lowest.
UNLIKELY_CHOICE = 2
LOSSES = {"per_claim": "one claim", "per_policy": "a year's total"}


def about_models(stakes: Stakes) -> Iterator[Caution]:
    topics = [_about_perils, _about_deductibles, _about_fits, _about_tails, _about_ceiling]
    for about in (*topics, _about_segments):
        yield from about(stakes)


def _about_deductibles(stakes: Stakes) -> Iterator[Caution]:
    bands = stakes.rows("term_effects", "term = 'deductible'")
    for peril, rows in groupby(bands, lambda band: band["peril"]):
        low, *_, high = rows
        effects = ("frequency_effect", "size_effect")
        if (ratio := math.prod(high[name] / low[name] for name in effects)) > UNLIKELY_CHOICE:
            cost = stakes.expected_in(peril=peril)
            yield Caution(
                cost,
                f"The claims{stakes.for_peril(peril)} do not fall as the deductible rises. The "
                f"prices follow, by giving those with a deductible of {high['lowest']:,.0f} "
                f"{ratio:.1f} times the losses of those with {low['lowest']:,.0f}, but other terms "
                f"would be mispriced. This touches {stakes.of_expected(cost)}. Check that this "
                "deductible applies to these claims.",
            )


def _about_perils(stakes: Stakes) -> Iterator[Caution]:
    if "perils" not in mart_names(stakes.connection):
        return
    for peril in fetch_rows(stakes.connection, "from marts.perils order by peril"):
        name, count, expected = peril["peril"], peril["training_claims"], peril["expected_loss"]
        if peril["is_simple"]:
            basis = "its own claims" if count else "half a claim, of the other perils' size"
            yield Caution(
                expected / math.sqrt(1 + count),
                f"The peril {name} has too few training claims for factors ({count:,}), so every "
                f"policy pays one rate for it, from {basis}. That is "
                f"{stakes.of_expected(expected)}. Check it against a market rate, or merge it with "
                "a similar peril.",
            )
        share = peril["share_beyond_data"]
        if share > NOTABLE_SHARE_BEYOND_DATA and not peril["is_balanced"]:
            whose = f" for {name}" if has_perils(stakes.connection) else ""
            yield Caution(
                share * expected,
                f"Unlimited cover{whose} goes above every limit in the data, and that part costs "
                f"{stakes.of_expected(share * expected)}. It comes from the fitted tail, not from "
                "what was paid. Compare it with what reinsurance would cost.",
            )


def _about_fits(stakes: Stakes) -> Iterator[Caution]:
    board, parameters, order = "model_leaderboard", "model_parameters", "slot, basis, candidate"
    if has_perils(stakes.connection):
        board, parameters, order = "peril_leaderboard", "peril_parameters", f"peril, {order}"
    noted = f"from marts.{board} where is_published and note is not null order by {order}"
    for model in fetch_rows(stakes.connection, noted):
        if model["slot"] != "tail":
            slot = model["slot"].replace("_", " ")
            yield Caution(0, f"The {slot} model {model['model']} has {model['note']}.")
            continue
        whose = model.get("peril") or LOSSES[model["basis"]]
        yield Caution(
            0,
            f"Every risk has the same tail shape for {whose}: {model['model']} has "
            f"{model['note']}. The expected loss does not change, but TVaR and ILFs differ less "
            "between risks. More years of claims would let it vary.",
        )
    large = f"""
        from marts.{parameters}
        where is_published and basis = 'per_claim' and value > {LARGE_ADJUSTMENT}
            and parameter in ('large_claim_loading', 'balance_factor')
        order by {order}, parameter desc
    """
    for adjustment in fetch_rows(stakes.connection, large):
        peril, factor = adjustment.get("peril"), adjustment["value"]
        added = stakes.expected_in(peril=peril) * (1 - 1 / factor)
        cause = "A few very large claims add"
        if adjustment["parameter"] == "balance_factor":
            cause = "Matching the total that was paid adds"
        yield Caution(
            added,
            f"{cause} {factor - 1:.0%} to the mean claim{f' for {peril}' if peril else ''}, which "
            f"is about {stakes.of_expected(added)}. Other years could give a very different "
            "figure. Check the largest claims, or set cleaning.claim_cap and load for them apart.",
        )


def _about_tails(stakes: Stakes) -> Iterator[Caution]:
    curves = fetch_rows(stakes.connection, "from marts.severity_diagnostics order by basis")
    most = max(curves, key=lambda curve: curve["share_at_shape_bound"])
    if (share := most["share_at_shape_bound"]) >= NOTABLE_SHARE_AT_BOUND:
        yield Caution(
            TOUCHED * share * stakes.expected_loss,
            f"For {share:.0%} of risks, the tail of {LOSSES[most['basis']]} is as heavy as "
            "curve.max_shape allows. That setting, not the data, then decides their TVaR"
            f"{_tvar(stakes)}. Build with another value to see how far it moves. See "
            "marts.severity_diagnostics.",
        )
    for curve in curves:
        if curve["basis"] == "per_claim" and curve.get("totals_of_several"):
            yield Caution(
                0,
                f"The size of one claim rests on {curve['single_claims']:,} claims of known size "
                f"and {curve['totals_of_several']:,} totals of several, which hide the large ones. "
                f"The expected loss is sound, but ILFs and TVaR are less sure{_tvar(stakes)}. "
                "Supply a claims file if you have one.",
            )


def _about_ceiling(stakes: Stakes) -> Iterator[Caution]:
    """Only the user knows whether a tie at the top is a limit, or a standard reserve."""
    if not is_format_3(stakes.connection):
        return
    cap = stakes.book.cleaning.claim_cap
    largest = """
        select amount, count(*) as claims, claims / sum(claims) over () as share,
            bool_or(is_censored) as is_at_limit
        from evidence.observed_claims group by amount order by amount desc limit 1
    """
    for top in fetch_rows(stakes.connection, largest):
        # A more common amount has knots of its own.
        is_in_tail = top["claims"] >= FEWEST_AT_A_CEILING and top["share"] < 0.5
        if is_in_tail and not top["is_at_limit"] and top["amount"] < (cap or math.inf):
            yield Caution(
                stakes.as_expected(TOUCHED * top["claims"] * top["amount"]),
                f"{top['claims']:,} claims are exactly {stakes.money(top['amount'])}, and none is "
                "larger. The curves go on past that amount, which adds to capital and to any layer "
                "above it. If no claim can pay more, set cleaning.claim_cap: "
                f"{top['amount']:.12g}.",
            )


def _tvar(stakes: Stakes) -> str:
    highest = """
        select alpha, tvar from marts.segment_tail_risk
        where segment = 'portfolio' and basis = 'per_claim' order by alpha desc limit 1
    """
    return "".join(
        f" (one claim's TVaR at {tail['alpha']:g} averages {stakes.money(tail['tvar'])})"
        for tail in fetch_rows(stakes.connection, highest)
    )


def _about_segments(stakes: Stakes) -> Iterator[Caution]:
    levels = stakes.connection.table("features.segment_levels")
    # In a warehouse of format 1, every segment is detailed.
    if "is_detailed" not in levels.columns:
        return
    plain = levels.filter("is_segment and not is_detailed").aggregate("segment, count(*)")
    if named := [f"{name} ({count:,} levels)" for name, count in plain.order("segment").fetchall()]:
        yield Caution(
            0,
            f"No total loss or thin-segment fit was made by level of {', '.join(named)}, to save "
            "time. No premium is affected. To get them, list every segment that you want under "
            "segments.",
        )
    unfitted = """
        select segment from features.segment_levels
        anti join features.segment_claims using (segment_id)
        where is_detailed group by segment, factor order by len(factor), factor
    """
    if names := [name for (name,) in stakes.connection.sql(unfitted).fetchall()]:
        more = f" or the {len(names) - 1:,} factors after it" if len(names) > 1 else ""
        yield Caution(
            0,
            f"To save time, no thin segment of {names[0]}{more} was refitted. No premium is "
            "affected. To get them, list the segments that you want under segments.",
        )
