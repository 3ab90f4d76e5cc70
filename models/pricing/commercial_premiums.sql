{{ config(materialized='view') }}

-- Every amount is for one year of cover. A policy that covers nothing is charged nothing.
with loaded as (
    select
        policies.policy_id,
        policies.risk_id,
        policies.exposure,
        tariffs.tariff_premium,
        terms.*,
        if(policies.charged_premium > 0, policies.charged_premium, null)
        / nullif(policies.exposure, 0) as charged_premium,
        if(tariffs.tariff_premium > 0, terms.fixed_expense, 0) as expense,
        (tariffs.tariff_premium + expense) / (1 - terms.commission - terms.profit) as loaded_premium
    from {{ ref('policy_exposures') }} as policies
    inner join {{ ref('predicted_tariff') }} as tariffs on policies.risk_id = tariffs.risk_id
    cross join {{ ref('tariff_terms') }} as terms
)

select
    policy_id,
    risk_id,
    scenario,
    exposure,
    charged_premium,
    tariff_premium,
    expense,
    loaded_premium * commission as commission_amount,
    loaded_premium * profit as profit_amount,
    loaded_premium,
    if(tariff_premium > 0, greatest(loaded_premium, minimum_premium), 0) as indicated_premium,
    case
        when tariff_premium = 0 then 0
        when indicated_premium > charged_premium * (1 + max_change)
            then charged_premium * (1 + max_change)
        when indicated_premium < charged_premium * (1 - max_change)
            then charged_premium * (1 - max_change)
        else indicated_premium
    end as commercial_premium
from loaded
