"""Each row of marts.data_quality in words: what was found, and for a caution what to do."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from quantariff.report.stakes import TOUCHED, Caution, Stakes
from quantariff.warehouse.reading import fetch_rows

CLAIM, POLICY, ROW = ("claim", "claims"), ("policy", "policies"), ("row", "rows")
PERIOD = ("period of cover", "periods of cover")
TOO_LOW = "so no price covers them"
NOT_FITTED = "They are priced, but the models do not learn from them."
CHECK_DATES = "Correct the dates in the file."


class Finding(NamedTuple):
    things: tuple[str, str]
    # The words after `things`. They must suit both the singular and the plural.
    which: str
    # Empty for what every sound book has, which needs no caution.
    advice: str = ""
    amount_is: str = "worth"
    # About what share of the amount could be priced wrongly.
    error: float = 1.0


def _of_policies(which: str, advice: str = "", things: tuple[str, str] = POLICY) -> Finding:
    return Finding(things, which, advice, "with claims of", TOUCHED)


def _of_claims(which: str, advice: str) -> Finding:
    return Finding(CLAIM, which, advice, error=TOUCHED)


FINDINGS = {
    "policies_read": _of_policies("read"),
    "losses_read": Finding(CLAIM, "read"),
    "losses_used": Finding(CLAIM, "used"),
    "holdout": _of_policies("held out"),
    "losses_other_snapshots": Finding(ROW, "with an earlier or later value of a claim"),
    "payments_added_up": Finding(ROW, "with a further payment on a claim"),
    "development_added": Finding(CLAIM, "developed to their final value"),
    "inflation_added": Finding(CLAIM, "moved by inflation"),
    "inflation_claims_added": Finding(CLAIM, "added for inflation"),
    "losses_outside_terms": Finding(CLAIM, "partly outside the terms"),
    "period_past_valuation": _of_policies("running past the valuation date", things=PERIOD),
    "losses_outside_experience": Finding(CLAIM, "outside the experience"),
    "losses_absent": Finding(CLAIM, "taken as nil for leaving the valuations"),
    "losses_in_events": Finding(CLAIM, "in events"),
    "claims_with_coarse_date": Finding(CLAIM, "dated only by year, quarter or month"),
    "claims_valued_before_loss": _of_claims(
        "valued before the loss", f"That value is taken to date from the loss. {CHECK_DATES}"
    ),
    "claims_not_in_last_valuation": _of_claims(
        "missing from the last valuation",
        "They keep their last value. If that is right, set claims.absent: unchanged; if they "
        "closed at nil, nil. If the rows are payments, set claims.increments: true.",
    ),
    "claims_with_late_history": _of_claims(
        "first valued long after the loss, at a valuation with far too many such",
        "They count, but not as late reports: the chain ladder skips that step. If they were "
        "really reported then, set claims.report_date.",
    ),
    "totals_and_notes": Finding(
        ROW, "of totals or notes", "They were skipped. Check that none is a real record."
    ),
    "development_without_date": _of_claims(
        "with no date",
        "They are taken as final, which underprices any that are still open. Give them dates.",
    ),
    "inflation_without_date": _of_claims(
        "with no date", "No inflation was added to them. Give them dates."
    ),
    "losses_above_cap": Finding(
        CLAIM,
        "above your claim cap",
        "No price covers that excess. Put it back with tariff: {large_loss_load: auto}, or raise "
        "cleaning.claim_cap.",
        "by a total of",
    ),
    "losses_above_limit": Finding(
        CLAIM,
        "paid above the policy's limit",
        "No price covers that excess. Check the limits, and whether the amounts include costs or "
        "are ground-up.",
        "by a total of",
    ),
    "losses_under_deductible": Finding(
        CLAIM,
        "at or under the deductible",
        "They pay nothing, and are not counted. If the amounts are payments, set amounts: net.",
    ),
    "losses_not_covered": Finding(
        CLAIM,
        "on a peril that the policy did not cover",
        f"They were left out, {TOO_LOW}. Check the column that says who is covered.",
    ),
    "losses_after_valuation": Finding(
        CLAIM,
        "not yet known on the valuation date",
        "They were left out. If they should count, set a later valuation_date.",
    ),
    "losses_outside_periods": Finding(
        CLAIM,
        "on a day when the policy was not on cover",
        f"They were left out, {TOO_LOW}. Check the dates, and look for missing periods.",
    ),
    "losses_without_policy": Finding(
        CLAIM,
        "with no matching policy",
        f"They were left out, {TOO_LOW}. If they are this book's, correct their policy ids.",
    ),
    "losses_negative": Finding(
        CLAIM,
        "with a negative amount",
        "They were left out, so prices are before those recoveries. To price net of them, take "
        "each off its claim in the file.",
    ),
    "losses_nil": Finding(
        CLAIM,
        "with an amount of 0",
        "They are not counted, which is right if they closed at nil. If they are still open, add "
        "their reserves.",
    ),
    "losses_without_amount": Finding(
        CLAIM,
        "with no amount",
        f"They are not counted, {TOO_LOW}. If they cost something, fill in the amounts.",
    ),
    "repeated_id_copies": Finding(
        ROW,
        "repeating an earlier row",
        "Only the first of each counts. If they are separate records, give each its own id.",
    ),
    "repeated_id_conflicts": Finding(
        ROW,
        "sharing an id with a row that differs",
        f"All were left out, {TOO_LOW}. Keep the right row of each.",
    ),
    "claims_with_placeholder_date": _of_claims(
        "with a placeholder date, such as 1900-01-01",
        f"The date is taken as missing. {CHECK_DATES}",
    ),
    "claims_reported_before_loss": _of_claims(
        "reported before the loss",
        f"They are taken as reported on the day of the loss. {CHECK_DATES}",
    ),
    "claims_with_period_guessed": _of_claims(
        "with no loss date, on a policy with several periods",
        "Their period was guessed, so they may count under the wrong factors. Give them dates.",
    ),
    "policy_with_placeholder_date": _of_policies(
        "with a placeholder date, such as 9999-12-31",
        f"The date is taken as missing. {CHECK_DATES}",
    ),
    "period_without_start": _of_policies("with no start", f"{NOT_FITTED} {CHECK_DATES}", PERIOD),
    "period_ends_before_start": _of_policies(
        "ending before the start", f"{NOT_FITTED} {CHECK_DATES}", PERIOD
    ),
    "period_without_end": _of_policies(
        "with no end",
        "They run until the next period or the valuation date. If they ended sooner, prices are "
        "too low: give their ends.",
        PERIOD,
    ),
    "period_overlapped": _of_policies(
        "overlapping another of the same policy",
        "A shared day counts once, in the period that starts last. If each shares just one day, "
        "set policies.end_is_exclusive.",
        PERIOD,
    ),
    "group_split_by_holdout": _of_policies(
        "in a group that is partly held out",
        "That flatters the holdout's scores. Make holdout.column keep each group together.",
    ),
    "claim_count_disagrees": _of_policies(
        "stating another claim count than the number of paid claims",
        "The paid claims were counted. If some are missing from the file, prices are too low: "
        "add them.",
    ),
    "claim_amount_disagrees": Finding(
        POLICY,
        "stating another total than the claims file",
        "The claims file was used. Check that both were extracted on the same day.",
        "by a net",
    ),
    "claim_count_above_cap": _of_policies(
        "with more claims than cleaning.max_claim_count",
        "Their cost stays in the prices, but moves the relativities less. Check that the counts "
        "are real.",
    ),
    "exposure_zero": _of_policies("with an exposure of 0", f"{NOT_FITTED} Check their exposure."),
    "exposure_negative": _of_policies(
        "with a negative exposure",
        f"{NOT_FITTED} If they are cancellations, take each off the row that it cancels.",
    ),
    "exposure_missing": _of_policies("with no exposure", f"{NOT_FITTED} Fill in their exposure."),
    "exposure_below_minimum": _of_policies(
        "with less exposure than cleaning.min_exposure",
        f"{NOT_FITTED} If a claim often ends the cover, that lowers prices: lower the minimum.",
    ),
    "charged_premium_unusable": _of_policies(
        "with a charged premium that is missing, 0 or negative",
        "They are left out wherever new prices are compared with charged ones. Fill it in.",
    ),
    "no_peril_covered": _of_policies(
        "covering no peril", "They are priced at 0. Check the columns that say who is covered."
    ),
    "deductible_below_data": _of_policies(
        "with a lower deductible than any that the models saw",
        "They are priced too low, since losses that small were never recorded. Price them by hand.",
    ),
    "limit_above_data": _of_policies(
        "with a higher limit than any that the models saw",
        "The extra cover is priced by extending the tail. Compare it with a market ILF.",
    ),
    "factor_missing": _of_policies(
        "with a factor missing",
        "A missing category is priced as a level of its own, and a missing number as the median. "
        "Fill them in if you can.",
    ),
    "level_pooled": _of_policies(
        "in a level with too few claims for a price of its own",
        "The rare levels share one price. If you know that they differ, group them with similar "
        "levels in the file.",
    ),
    "level_unseen": _of_policies(
        "in a level that the models never saw",
        "They are priced as a rare level, or as the wider group that the level is within. Check "
        "for misspelt levels.",
    ),
    "outside_training_range": _of_policies(
        "with a number outside the range that the models saw",
        "They are priced at the nearest end of the range. Check that the values are real.",
    ),
}
# These name a date or a column in their action, so the action is the caution. The number is the
# share of the expected loss that is at stake.
ON_THE_WHOLE_BOOK = {
    "valuation_date_inferred": (
        "A valuation date that was not given",
        "The valuation date was {action}. A later one would add exposure, and lower every price.",
        0.02,
    ),
    "id_part_repeats": (
        "Rows that share part of an id",
        "{rows:,} {action}. No price is wrong for it, but the holdout is a weaker test.",
        0.0,
    ),
    "factor_may_leak": (
        "A factor that may be known only after the claim",
        "The factor {action}. If it is not known when you quote, every price is wrong.",
        1.0,
    ),
    "factor_may_be_exposure": (
        "A factor that may be the exposure",
        "The factor {action}. If it is the exposure, prices are not for one year of cover.",
        1.0,
    ),
}


def finding_title(check_name: str) -> str:
    if check_name in ON_THE_WHOLE_BOOK:
        return ON_THE_WHOLE_BOOK[check_name][0]
    finding = FINDINGS[check_name]
    return f"{finding.things[1].capitalize()} {finding.which}"


def about_data(stakes: Stakes) -> Iterator[Caution]:
    query = "from marts.data_quality where row_count > 0 order by check_name"
    checks, book = fetch_rows(stakes.connection, query), stakes.book
    capped = next((check for check in checks if check["check_name"] == "losses_above_cap"), None)
    if capped and book.tariff and book.tariff.large_loss_load:
        checks.remove(capped)
    # The chain ladder allows for the claims that are nil only for now.
    if stakes.rows("development_factors", "measure = 'share_not_nil' and to_ultimate > 1"):
        checks = [check for check in checks if check["check_name"] != "losses_nil"]
    for check in checks:
        if wording := ON_THE_WHOLE_BOOK.get(check["check_name"]):
            text = wording[1].format(action=check["action"], rows=check["row_count"])
            yield Caution(wording[2] * stakes.expected_loss, text)
        elif (finding := FINDINGS.get(check["check_name"])) and finding.advice:
            amount = finding.error * stakes.as_expected(check["amount"])
            yield Caution(amount, _caution(finding, check, stakes))
    if capped and (cap := book.cleaning.claim_cap):
        cut = [layer.name for layer in book.layers if layer.attachment + layer.limit > cap]
        if cut:
            yield Caution(
                stakes.as_expected(capped["amount"]),
                f"No layer is priced for anything above the claim cap of {stakes.money(cap)}, "
                f"which removed {stakes.money(capped['amount'])}. So the cost of {', '.join(cut)} "
                "is too low, with or without a large-loss load. To price a layer, raise "
                "cleaning.claim_cap to its top.",
            )


def _caution(finding: Finding, check: dict[str, Any], stakes: Stakes) -> str:
    count = check["row_count"]
    found = f"{count:,} {finding.things[count > 1]} {finding.which}"
    if check["amount"]:
        found += f", {finding.amount_is} {stakes.of_losses(check['amount'])}"
    elif finding.amount_is == "with claims of":
        found += ", with no claims"
    return f"Found {found}. {finding.advice}"
