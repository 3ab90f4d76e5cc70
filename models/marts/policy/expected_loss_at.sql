{{ config(materialized='table_macro', meta={
    'parameters': 'deductible, policy_limit',
    'example_arguments': '1e15, null',
}) }}

{%- set layout = book_layout() %}
{%- set cap = layout['claim_cap'] or "'infinity'" %}
{%- set limit = checked_argument(
    'policy_limit', "between 1e-300 and 'infinity'", 'above 0, or null for none'
) %}
{%- set too_low %}
    format(
        'deductible must be {:,.2f} or more: the data show no loss below that', lowest
    )
{%- endset %}
with known as (
    select max(smallest_deductible) as lowest from {{ ref('peril_rules') }}
),

arguments as (
    select
        case
            when coalesce(deductible::double, 0) between lowest and 1e300
                then coalesce(deductible::double, 0)
            else error({{ too_low }})
        end as asked_deductible,
        case
            when policy_limit is null then {{ cap }}::double
            else least({{ limit }}, {{ cap }}::double)
        end as asked_limit
    from known
    where {{ is_own_warehouse() }}
),

curves as (
    select *
    from {{ ref('loss_curves') }}
    cross join arguments
),

paid as (
    {{ paid_between('curves', 'asked_deductible', 'asked_deductible + asked_limit') }}
),

risks as (
    select
        paid.risk_id,
        {{ ordered_sum('paid.payments', 'paid.peril') }} as payments,
        {{ ordered_sum('paid.cost', 'paid.peril') }} as cost,
        max(paid.loss_rate * paid.loss_mean) as whole_cost,
        bool_or(paid.asked_limit > perils.largest_limit) as is_limit_above_data
    from paid
    inner join {{ ref('peril_rules') }} as perils on paid.peril = perils.peril
    group by paid.risk_id
),

priced as (
    select
        expected.risk_id,
        expected.frequency is not null as has_frequency,
        coalesce(risks.payments, 0) as payments,
        {% if layout['is_reconciled'] or layout['has_cover'] %}
            coalesce(risks.cost, 0) as cost,
        {% else %}
            -- The curve's mean is not the published mean, so it gives only the share that is paid.
            risks.cost / risks.whole_cost
            * coalesce(expected.pure_premium, expected.mean_severity) as cost,
        {% endif %}
        coalesce(risks.is_limit_above_data, false) as is_limit_above_data
    from {{ ref('risk_expected_loss') }} as expected
    left join risks on expected.risk_id = risks.risk_id
)

select
    policies.policy_id,
    case when priced.has_frequency then priced.payments end as frequency,
    coalesce(priced.cost / nullif(priced.payments, 0), 0) as mean_severity,
    case when priced.has_frequency then priced.cost end as pure_premium,
    priced.is_limit_above_data
from priced
inner join {{ ref('policy_exposures') }} as policies on priced.risk_id = policies.risk_id
