{# P(a year's loss <= premium) for one policy, on its per_policy curve: p + (1 - p) * F(premium). #}
{% macro policy_confidence(premium, no_claim_prob) -%}
    1 - (1 - {{ no_claim_prob }}) * {{ curve_exceedance(premium) }}
{%- endmacro %}


{#
    Adds `confidence`, P(total loss <= premium), and `predictive_confidence` to rows that have a
    segment_id and a premium. Each is read off the total's quantiles, and stays at the last one's
    level beyond them.
#}
{% macro with_total_confidence(premiums) -%}
    select
        premiums.*
        {%- for kind in ['', 'predictive_'] %},
        case
            when premiums.premium >= 0 then {{ kind }}knots.probability + coalesce(
                {{ kind }}knots.slope * (premiums.premium - {{ kind }}knots.start), 0
            )
            when premiums.premium < 0 then 0
        end as {{ kind }}confidence
        {%- endfor %}
    from {{ premiums }} as premiums
    {%- for kind in ['', 'predictive_'] %}
    inner join (
        select
            segment_id,
            probability,
            {{ kind }}amount as start,
            lead({{ kind }}amount) over by_level as next_start,
            (lead(probability) over by_level - probability) / nullif(next_start - start, 0) as slope
        from {{ ref('total_losses') }}
        window by_level as (partition by segment_id order by probability)
    ) as {{ kind }}knots
        on premiums.segment_id = {{ kind }}knots.segment_id
        and greatest(premiums.premium, 0) >= {{ kind }}knots.start
        and greatest(premiums.premium, 0) < coalesce({{ kind }}knots.next_start, 'infinity'::double)
    {%- endfor %}
{%- endmacro %}


{# The chance of at least one event, when this many are expected and their rate shares a shock. #}
{% macro chance_of_any(expected, shock) -%}
    case
        when {{ shock }} < 1e-4 then 1 - exp(-{{ expected }})
        else 1 - pow(1 + {{ shock }} * {{ shock }} * {{ expected }}, -1 / ({{ shock }} * {{ shock }}))
    end
{%- endmacro %}
