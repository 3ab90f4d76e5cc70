{{ config(materialized='view') }}

-- Every amount is for one year of cover. A policy that covers nothing is charged nothing.
with loaded as (
    select
        policies.policy_id,
        policies.risk_id,
        policies.in_force_exposure,
        tariffs.tariff_premium,
        terms.*,
        policies.current_rate as charged_premium,
        tariffs.tariff_premium * loads.large_loss_load as large_losses,
        case when tariffs.tariff_premium > 0 then terms.fixed_expense else 0 end as expense,
        (tariffs.tariff_premium + large_losses + expense)
        / (1 - terms.commission - terms.profit) as loaded_premium
    from {{ ref('portfolio') }} as policies
    inner join {{ ref('risk_tariffs') }} as tariffs on policies.risk_id = tariffs.risk_id
    cross join {{ ref('tariff_terms') }} as terms
    cross join {{ ref('large_loss_load') }} as loads
)

select
    policy_id,
    risk_id,
    scenario,
    in_force_exposure,
    charged_premium,
    tariff_premium,
    large_losses,
    expense,
    loaded_premium * commission as commission_amount,
    loaded_premium * profit as profit_amount,
    loaded_premium,
    case
        when tariff_premium > 0 then greatest(loaded_premium, minimum_premium) else 0
    end as indicated_premium,
    case
        when tariff_premium = 0 then 0
        when indicated_premium > charged_premium * (1 + max_change)
            then charged_premium * (1 + max_change)
        when indicated_premium < charged_premium * (1 - max_change)
            then charged_premium * (1 - max_change)
        else indicated_premium
    end as commercial_premium
from loaded
