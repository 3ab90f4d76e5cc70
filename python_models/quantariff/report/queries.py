"""What the report reads, by the name that its template and script know each result by."""

MOST_LEVELS_SHOWN = 30
# A factor with many levels shows those with most exposure.
SHOWN = f"""
    select factor as segment, level from marts.one_ways group by factor, level
    qualify row_number() over (partition by factor order by round(sum(exposure), 6) desc, level)
        <= {MOST_LEVELS_SHOWN}
"""
LOADINGS = (-20, -15, -10, -7, -4, -2, 0, 2, 4, 6, 8, 10, 13, 16, 20, 25, 30, 40, 50, 75, 100)
BOOK = "segment = 'portfolio'"
# These marts of format 2 lack the columns that say how sure a figure is.
LATER_COLUMNS = """
    union all by name
    select null::double as lower_bound, null::double as upper_bound, null::double as burning_cost,
        null::double as share_beyond_data, null::double as predictive_confidence,
        null::double as predictive_var, null::double as large_loss_load
    where false
"""
CONFIDENCE, LAYERS, TOTALS, UNCERTAINTY, TARIFF = (
    f"(from marts.{mart} {LATER_COLUMNS})"
    for mart in (
        "implied_confidence",
        "layer_costs",
        "portfolio_risk",
        "tail_uncertainty",
        "tariff_summary",
    )
)
# Those in events too, and not those that are added for inflation.
CLAIMS_RECORDED = """
    select (select sum(claim_count) from marts.policies)::bigint
        + coalesce(sum(row_count) filter (check_name = 'losses_in_events'), 0)::bigint
        - coalesce(sum(row_count) filter (check_name = 'inflation_claims_added'), 0)::bigint
    from marts.data_quality
"""
# Format 2 lacks the marts that these read.
LATER_QUERIES = {
    "peril_trends": """
        from marts.peril_trends where exists (from marts.peril_leaderboard)
        order by measure desc, peril
    """,
    "events": f"""
        from marts.events order by trended_loss desc, event, peril limit {MOST_LEVELS_SHOWN}
    """,
    "event_load": "from marts.event_load order by peril",
    "seasons": """
        select peril, list(relativity order by month) as months from marts.seasonality
        group by peril order by peril
    """,
    "speeds": """
        from marts.segment_development where measure in ('claim_count', 'mean_claim')
        qualify age_months = min(age_months) filter (age_months >= 12)
            over (partition by peril, measure)
        order by all
    """,
    "term_effects": "from marts.term_effects order by peril, term, band",
    "tail_fit": "from marts.tail_fit order by peril, amount",
    "indication": "from marts.rate_indication order by year nulls last",
    "reconciliation": "from marts.rate_reconciliation order by step_order",
    "changes": f"""
        from marts.segment_indication semi join ({SHOWN}) using (segment, level)
        where rate_change is not null order by segment = 'portfolio', segment, level_order
    """,
}
QUERIES = {
    "build": "from marts.build_info",
    "sizes": f"""
        select
            max(row_count) filter (check_name = 'policies_read') as policies,
            max(row_count) filter (check_name = 'holdout') as held_out,
            max(amount) filter (check_name = 'losses_used') as losses,
            ({CLAIMS_RECORDED}) as claims,
            (select max(exposure) from marts.segment_premiums where {BOOK}) as exposure
        from marts.data_quality
    """,
    # Only the bands of a numeric factor have an order.
    "factors": f"""
        select
            factor as segment, count(distinct level) as levels,
            least(levels, {MOST_LEVELS_SHOWN}) as shown,
            sum(exposure) filter ((factor, level) in ({SHOWN})) / sum(exposure) as share_shown,
            factor in (
                select column_name from duckdb_columns()
                where (schema_name, table_name, data_type) = ('marts', 'policies', 'DOUBLE')
            ) as is_ordered
        from marts.one_ways group by factor order by factor
    """,
    "verdict": """
        select
            count(*) as tests, count(*) filter (status = 'fail') as failed,
            count(*) filter (status = 'pass') as passed
        from (from marts.back_tests union all by name from marts.peril_back_tests)
    """,
    "scenarios": f"""
        select
            scenario, tau, gamma, confident.premium, confident.loading, confidence, fallback_share,
            lower_bound, upper_bound, predictive_confidence
        from {CONFIDENCE} as confident left join marts.scenarios using (scenario)
        where {BOOK} order by tau nulls last, scenario
    """,
    "total_loss": f"from {TOTALS} where {BOOK} order by alpha",
    "claim_risk": f"""
        from marts.segment_tail_risk where {BOOK} and basis = 'per_claim' order by alpha
    """,
    "balance": "from marts.balance",
    "premiums": f"""
        select
            segment, level, scenario, exposure, premium / exposure as premium,
            expected_loss / exposure as pure_premium,
            (select charged_premium / exposure from marts.segment_dislocation as charged
                where (charged.segment, charged.level, charged.scenario)
                    = (priced.segment, priced.level, priced.scenario)) as charged
        from marts.segment_premiums as priced semi join ({SHOWN}) using (segment, level)
        where exposure > 0 order by segment, scenario, level_order
    """,
    "confidence": "\nunion all\n".join(
        f"select {percent / 100} as loading, confidence "
        f"from marts.implied_confidence_at({percent / 100}) where {BOOK}"
        for percent in LOADINGS
    )
    + " order by loading",
    "tariff": f"from {TARIFF}",
    # A long one-way table shows its largest levels, and a two-way table its cells with exposure.
    "relativities": f"""
        select *, count(*) over (partition by table_order) as cells
        from marts.tariff_tables where table_order > 0 and (exposure > 0 or factor_2 is null)
        qualify coalesce(lower_1, upper_1, lower_2, upper_2) is not null
            or row_number() over (partition by table_order order by exposure desc, cell_id)
                <= if(factor_2 is null, {MOST_LEVELS_SHOWN}, {MOST_LEVELS_SHOWN**2})
        order by cell_id
    """,
    # The policy whose premium is at the upper decile, since its steps are large enough to see.
    "waterfall": """
        from marts.policy_breakdown where policy_id = (
            select min(policy_id) from marts.policy_tariff
            where commercial_premium
                = (select quantile_disc(commercial_premium, 0.9) from marts.policy_tariff)
        )
        order by step_order
    """,
    "dislocation": "from marts.dislocation where is_rebased order by scenario, band_order",
    "ilfs": f"from marts.ilf_curves where {BOOK} order by policy_limit",
    "exceedance": f"from marts.exceedance_curves where {BOOK} order by curve, return_period",
    "layers": f"from {LAYERS} where {BOOK} order by attachment, layer",
    "deductibles": f"from marts.deductible_credits where {BOOK} order by deductible",
    "calibration": f"from marts.quantile_calibration where {BOOK} order by basis, alpha",
    "leaderboard": """
        from (from marts.model_leaderboard union all by name from marts.peril_leaderboard)
        where basis <> 'per_policy' and (slot <> 'pairing' or is_published)
        order by peril nulls first, list_position(
            ['frequency', 'mean_severity', 'pairing', 'direct', 'severity', 'tail'], slot
        ), candidate
    """,
    "lift": """
        from marts.decile_lift where is_published and ranking = 'rate' and basis <> 'per_policy'
        order by slot, decile
    """,
    # Perils count by their expected loss.
    "importance": """
        select slot, factor, sum(share * weight order by peril) as share
        from (
            select *, 1 as weight from marts.factor_importance
            union all by name
            select shares.*, expected_loss / (select sum(expected_loss) from marts.perils) as weight
            from marts.peril_factor_importance as shares inner join marts.perils using (peril)
        )
        where basis <> 'per_policy' group by slot, factor order by slot, share, factor
    """,
    "one_ways": f"""
        select
            factor as segment, level, sum(exposure) as exposure, sum(claim_count)::bigint as claims,
            sum(actual_loss) as loss, sum(expected_claims) as expected_claims,
            sum(expected_loss) as expected_loss
        from marts.one_ways where (factor, level) in ({SHOWN})
        group by factor, level, level_order order by factor, level_order
    """,
    "back_tests": f"from marts.back_tests where {BOOK}",
    "perils": """
        select perils.*, (
            select count_if(status <> 'pass') from marts.peril_back_tests as tests
            where tests.peril = perils.peril
        )::bigint as misses
        from marts.perils where exists (from marts.peril_leaderboard)
        order by expected_loss desc, peril
    """,
    "peril_costs": f"""
        select segment, level, peril, expected_loss / premiums.exposure as pure_premium
        from marts.segment_peril_losses semi join ({SHOWN}) using (segment, level)
        inner join (select distinct segment, level, exposure from marts.segment_premiums)
            as premiums using (segment, level)
        where exists (from marts.peril_leaderboard) and premiums.exposure > 0
        order by peril, segment, level_order
    """,
    "terms": """
        select max(smallest_deductible) as deductible, max(largest_limit) as largest_limit
        from marts.perils
    """,
    "uncertainty": f"from {UNCERTAINTY}",
    "diagnostics": "from marts.severity_diagnostics order by basis",
    # All of the largest claims, and an even sample of the rest.
    "tail_qq": """
        from marts.tail_qq where basis = 'per_claim'
        qualify rank % (count(*) over () // 500 + 1) = 0 or rank > count(*) over () - 100
        order by rank
    """,
    "stability": """
        from marts.threshold_stability where basis = 'per_claim' order by threshold_level
    """,
    "quarters": """
        select period, basis, exposure, recorded_loss, developed_loss,
            trended_loss, expected_loss, claim_count, developed_claim_count
        from marts.experience_by_period where period is not null order by period
    """,
    "years": """
        select
            year(period) as year, sum(exposure) as exposure, sum(claim_count)::bigint as claims,
            sum(developed_claim_count) as developed_claims, sum(recorded_loss) as recorded,
            sum(developed_loss) as developed, sum(trended_loss) as trended,
            sum(trended_loss) / nullif(sum(expected_loss), 0) as actual_over_expected,
            bool_or(is_immature) as is_immature
        from marts.experience_by_period group by year order by year
    """,
    "trends": "from marts.trends order by measure desc",
    "development": """
        select measure, age_months, to_ultimate from marts.development_factors
        where peril is null and measure in ('claim_count', 'mean_claim') order by all
    """,
    "quality": "from marts.data_quality where row_count > 0",
}
