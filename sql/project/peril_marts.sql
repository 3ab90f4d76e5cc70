{#
    The bodies of the marts that describe models. Each serves the whole book's mart and, with
    `by_peril`, the mart that has rows for each peril.
#}

{% macro model_leaderboard(by_peril=false) -%}
    {%- set keys = ['peril', 'slot', 'basis', 'candidate', 'model', 'is_published'] -%}
    -- A pairing is scored without being a stored candidate, hence the full join.
    select
        {% for column in keys if by_peril or column != 'peril' %}
            coalesce(candidates.{{ column }}, scores.{{ column }}) as {{ column }},
        {% endfor %}
        candidates.blend_weight,
        coalesce(candidates.metric, scores.metric) as metric,
        candidates.training_rows,
        {% for figure in ['score', 'score_std_error', 'gap', 'gap_std_error'] %}
            candidates.cross_validation['{{ figure }}'] as cv_{{ figure }},
        {% endfor %}
        coalesce(scores.holdout_rows, 0) as holdout_rows,
        {% for figure in ['score', 'score_std_error', 'gap', 'gap_std_error'] %}
            scores.holdout['{{ figure }}'] as holdout_{{ figure }},
        {% endfor %}
        candidates.note,
        {{ holdout_figures('scores', 'candidates') }},
        candidates.options
    from {{ ref('candidates') }} as candidates
    full join {{ ref('holdout_scores') }} as scores
        on
            candidates.peril = scores.peril
            and candidates.slot = scores.slot
            and candidates.basis = scores.basis
            and candidates.candidate = scores.candidate
    where
        coalesce(candidates.slot, '') not in ('tail_pieces', 'reconciliation')
        and {{ describes(by_peril, 'coalesce(candidates.peril, scores.peril)') }}
    order by all
{%- endmacro %}


{% macro model_parameters(by_peril=false) -%}
    select {{ 'peril,' if by_peril }} slot, basis, candidate, model, is_published, parameter, value
    from ({{ candidate_records('parameters', by_peril=by_peril) }})
    order by peril, slot, basis, candidate, position
{%- endmacro %}


{% macro smooth_effects(by_peril=false) -%}
    select
        {{ 'peril,' if by_peril }} slot, basis, candidate, model, is_published,
        factor, value, relativity, lower_bound, upper_bound, base_value
    from ({{ effect_records(by_peril) }})
    where kind = 'curve'
    order by peril, slot, basis, candidate, position
{%- endmacro %}


{% macro rating_table(by_peril=false) -%}
    {%- set risks = ref('risk_features') -%}
    with effects as (
        {{ effect_records(by_peril) }}
    ),

    book_levels as (
        select null::varchar as factor_column, null::varchar as level
        {% for factor in book_factors() if factor['kind'] == 'categorical' %}
            union all
            select distinct
                '{{ factor['column'] }}' as factor_column,
                {{ factor['column'] }}_level as level
            from {{ risks }}
            where exists (select 1 from effects)
        {% endfor %}
    ),

    rules as (
        select peril, unnest(pooling, recursive := true) from {{ ref('peril_rules') }}
    ),

    -- A peril pools the levels in which it has few claims of its own.
    peril_levels as (
        select
            rules.peril,
            book_levels.factor_column,
            book_levels.level,
            coalesce(unpooled.level, rules.stand_in) as priced_as
        from book_levels
        inner join rules on book_levels.factor_column = rules.factor_column
        left join (select peril, factor_column, unnest(own_levels) as level from rules) as unpooled
            on
                rules.peril = unpooled.peril
                and book_levels.factor_column = unpooled.factor_column
                and book_levels.level = unpooled.level
    )

    select
        {{ 'effects.peril,' if by_peril }}
        effects.slot, effects.basis, effects.candidate, effects.model, effects.is_published,
        effects.factor, effects.kind,
        coalesce(peril_levels.level, effects.level) as level,
        effects.level as priced_as,
        coalesce(effects.is_base and peril_levels.level = effects.level, false) as is_base,
        effects.relativity, effects.lower_bound, effects.upper_bound,
        effects.base_value, effects.min_value, effects.max_value, effects.link, effects.shift,
        effects.factor_1, effects.level_1, effects.lower_1, effects.upper_1,
        effects.factor_2, effects.level_2, effects.lower_2, effects.upper_2
    from effects
    left join peril_levels
        on
            effects.peril = peril_levels.peril
            and effects.factor_column = peril_levels.factor_column
            and effects.level = peril_levels.priced_as
    where effects.kind <> 'curve'
    order by
        effects.peril, effects.slot, effects.basis, effects.candidate, effects.position,
        peril_levels.level
{%- endmacro %}


{% macro factor_importance(by_peril=false) -%}
    select
        {{ 'peril,' if by_peril }} slot, basis, model, factor, deviance_rise, std_error,
        greatest(deviance_rise, 0) / nullif(
            sum(greatest(deviance_rise, 0)::decimal(38, 15)) over (partition by peril, slot, basis),
            0
        ) as share,
        deviance
    from {{ ref('shuffled_factors') }}
    where {{ describes(by_peril) }}
    order by peril asc, slot asc, basis asc, deviance_rise desc, factor asc
{%- endmacro %}


{% macro back_tests(by_peril=false) -%}
    select
        {{ 'tests.peril,' if by_peril }} tests.check_name, tests.sample,
        segments.segment, segments.level,
        tests.actual, tests.expected, tests.std_error,
        -- The actuary chose to depart from the data along these factors, and a term is no factor.
        case
            when tests.status = 'fail' and segments.factor in (
                'term'{% for factor in book_factors() if factor['is_imposed'] %}, '{{ factor['column'] }}'{% endfor %}
            ) then 'caution'
            else tests.status
        end as status,
        tests.row_count,
        segments.level_order
    from {{ ref('segment_back_tests') }} as tests
    inner join (
        select segment_id, factor, segment, level, level_order from {{ ref('segment_levels') }}
        union
        select segment_id, 'term', segment, level, level_order from {{ ref('term_members') }}
    ) as segments on tests.segment_id = segments.segment_id
    where {{ describes(by_peril) }}
    order by
        tests.peril asc, tests.sample desc, tests.position asc,
        segments.segment asc, segments.level_order asc
{%- endmacro %}


{% macro thin_segments(by_peril=false) -%}
    with fits as (
        select
            peril,
            segment_id,
            unnest(alphas) as alpha,
            unnest(radii) as radius,
            unnest(intercept_corrections) as intercept_correction
        from {{ ref('fitted_thin_segments') }}
    ),

    alphas as (
        select unnest(thin_segments['alphas']) as alpha
        from {{ ref('fit_settings') }}
    ),

    governed as (
        select thinnest.peril, thinnest.segment_id, sum(totals.policy_count)::bigint as policy_count
        from {{ ref('thinnest_segments') }} as thinnest
        inner join {{ ref('risk_totals') }} as totals on thinnest.risk_id = totals.risk_id
        where {{ describes(by_peril) }}
        group by thinnest.peril, thinnest.segment_id
    )

    select
        {{ 'peril,' if by_peril }} segments.segment, segments.level, alpha,
        segments.claim_count, segments.is_too_small, fits.radius, fits.intercept_correction,
        coalesce(governed.policy_count, 0) as policy_count,
        segments.level_order
    from {{ ref('segment_claims') }} as segments
    cross join alphas
    left join fits using (peril, segment_id, alpha)
    left join governed using (peril, segment_id)
    where (segments.is_thin or segments.is_too_small) and {{ describes(by_peril) }}
    order by peril, segments.segment, segments.level_order, alpha
{%- endmacro %}
