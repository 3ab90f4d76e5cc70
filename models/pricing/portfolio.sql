{%- set dated, losses, layout = ref('dated_policies'), ref('losses'), book_layout() %}
with policies as (
    select
        policies.policy_id,
        policies.risk_id,
        policies.draw,
        policies.exposure,
        {% if layout['has_periods'] %}
            dated.written_date,
            dated.charged_rate,
            if(len([
                1 for span in dated.cover
                if scope.in_force_date - date '1970-01-01'
                between span['first_day'] and span['last_day']
            ]) > 0, coalesce(dated.yearly_exposure, 0), 0) as on_the_day
        {% else %}
            policies.policy_date as written_date,
            policies.charged_premium / nullif(policies.exposure, 0) as charged_rate,
            0::double as on_the_day
        {% endif %}
    from {{ ref('policy_exposures') }} as policies
    {% if layout['has_periods'] %}
        inner join {{ dated }} as dated on policies.policy_id = dated.policy_id
        cross join {{ ref('portfolio_scope') }} as scope
    {% endif %}
),

days as (
    select
        written.written_date,
        list_product([1::double] || [
            1 + listed['change'] for listed in rates.rate_changes
            if listed['date'] > written.written_date
        ]) as on_level_factor
    from (select distinct written_date from policies) as written
    cross join {{ ref('rate_settings') }} as rates
)

select
    policies.policy_id,
    policies.risk_id,
    policies.draw,
    case
        when scope.basis = 'in_force' then policies.on_the_day
        else policies.exposure / scope.years
    end
    {% if layout['is_claims_only'] and layout['is_developed'] %}
        -- Each claim also stands for its share of those that are still to be reported.
        / coalesce(scope.known_shares[claims.peril], scope.known_share, 1)
    {% endif %}
        as in_force_exposure,
    -- A year of the file has fewer rows, not shorter ones. But no row lasts over a year of it.
    case
        when scope.basis = 'in_force' then policies.on_the_day
        when scope.years > 1 and max(policies.exposure) over () <= 1.02 * scope.years
            then least(policies.exposure, 1)
        else policies.exposure
    end as row_exposure,
    policies.written_date,
    days.on_level_factor,
    if(policies.charged_rate > 0, policies.charged_rate * days.on_level_factor, null)
        as current_rate
from policies
inner join days on policies.written_date is not distinct from days.written_date
cross join {{ ref('portfolio_scope') }} as scope
{% if layout['is_claims_only'] and layout['is_developed'] %}
    left join {{ losses }} as claims
        on policies.policy_id = claims.policy_id and claims.status = 'used'
{% endif %}
order by policies.risk_id, policies.policy_id
