{#
    Each risk's VaR and TVaR on one basis, at the levels in `alphas`. A claim is certain on the two
    severity bases, so one formula serves them and the annual one.
#}
{% macro tail_risk(basis, alphas) -%}
    with levelled as (
        select
            curves.* exclude (basis),
            bases.no_claim_prob,
            bases.model_mean,
            bases.weight,
            alphas.alpha,
            {{ level_given_a_claim('alphas.alpha', 'bases.no_claim_prob') }} as level,
            {{ piece_at('level') }} as piece
        from (
            {{ curves_on_grids(ref('predicted_severity'), ref('published_grids'), [], true) }}
        ) as curves
        inner join {{ ref('risk_bases') }} as bases on curves.risk_id = bases.risk_id
        cross join {{ alphas }} as alphas
        where
            bases.basis = '{{ basis }}'
            and curves.basis = '{{ 'per_policy' if basis == 'annual' else basis }}'
    ),

    at_risk as (
        select *, coalesce({{ curve_quantile('level', 'piece') }}, 0) as var
        from levelled
    )

    select
        risk_id,
        '{{ basis }}' as basis,
        alpha,
        weight,
        var,
        var + (1 - no_claim_prob) / (1 - alpha) * case
            when level is null then {{ curve_mean() }}
            else {{ stop_loss_at_level('level', 'var', 'piece') }}
        end as tvar,
        model_mean
    from at_risk
{%- endmacro %}
