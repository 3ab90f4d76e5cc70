{#
    One row per policy and peril that it is covered for, laid out as the policies are, with that
    peril's terms and claims. A book with no cover has one peril, and needs no join. `as_observed`
    says that the policies have their observed exposure, which must become each peril's.
#}
{% macro covers_of(policies, as_observed=false) -%}
    {%- set covers, losses = ref('risk_covers'), ref('losses') -%}
    {%- set layout, observed = book_layout(), ref('observed_exposures') -%}
    {%- if layout['has_cover'] -%}
        select
            policies.* exclude (claim_count, paid_claim_count, claim_amount)
            {%- if layout['weighs_perils'] %} replace (
                {%- for name in ['observed_exposure'] + ['exposure'] * as_observed %}
                    coalesce(seen.observed, policies.observed_exposure) as {{ name }}
                    {{- ',' if not loop.last }}
                {%- endfor %}
            ){% endif %},
            covers.peril,
            covers.deductible,
            covers.policy_limit,
            coalesce(paid.claim_count, 0)::integer as paid_claim_count,
            least(coalesce(paid.claim_count, 0), {{ layout['max_claim_count'] or 'null' }})::integer
                as claim_count,
            coalesce(paid.amount, 0) as claim_amount
        from {{ policies }} as policies
        inner join {{ covers }} as covers on policies.risk_id = covers.risk_id
        left join (
            select policy_id, peril, sum(claim_count) as claim_count, {{ exact_sum('amount') }} as amount
            from {{ losses }}
            where status = 'used'
            group by policy_id, peril
        ) as paid on policies.policy_id = paid.policy_id and covers.peril = paid.peril
        {%- if layout['weighs_perils'] %}
        left join {{ observed }} as seen
            on policies.policy_id = seen.policy_id and covers.peril = seen.peril
        {#- A peril's own experience may leave a row out. #}
        {{ 'where coalesce(seen.observed, 1) > 0' if as_observed }}
        {%- endif %}
    {%- else -%}
        select *, 'all' as peril, 0::double as deductible, 'infinity'::double as policy_limit
        from {{ policies }}
    {%- endif -%}
{%- endmacro %}


{# Ends a select list with the columns of terms, under the file's own names. #}
{% macro and_published_terms() -%}
    {%- for term in book_layout()['published_terms'] -%}
        , {{ term['column'] }} as {{ quote_name(term['name']) }}
    {%- endfor -%}
{%- endmacro %}


{#
    Which rows of a model's table a mart has. In a book with perils, those that name none describe
    the whole book. A book without them has nothing to show by peril.
#}
{% macro describes(by_peril, peril='peril') -%}
    {%- if book_layout()['has_perils'] -%}
        {{ peril }} is {{ 'not' if by_peril }} null
    {%- else -%}
        {{ 'false' if by_peril else 'true' }}
    {%- endif -%}
{%- endmacro %}


{# A risk's sum over its perils. In order, so that its last digit is the same every time. #}
{% macro ordered_sum(term, peril='peril') -%}
    {%- if book_layout()['has_perils'] -%}
        list_sum(list({{ term }} order by {{ peril }}))
    {%- else -%}
        max({{ term }})
    {%- endif -%}
{%- endmacro %}


{# Each policy's expected claims and loss to date, where its perils develop at their own speeds. #}
{% macro expected_over_perils() -%}
    select
        policy_id,
        {{ ordered_sum('observed_exposure * claims_per_year', 'covers.peril') }} as claims,
        {{ ordered_sum('observed_exposure * pure_premium', 'covers.peril') }} as loss
    from {{ ref('policy_covers') }} as covers
    inner join {{ ref('risk_peril_losses') }} as expected
        on covers.{{ observed_risk() }} = expected.risk_id and covers.peril = expected.peril
    group by policy_id
{%- endmacro %}


{# A band's effect on the losses of a risk whose own term is in it, or else 1. #}
{% macro effect_of_choice(band, effect, risk) -%}
    {%- set term -%}
        case {{ band }}['term'] when 'deductible' then {{ risk }}.own_deductible else {{ risk }}.own_limit end
    {%- endset -%}
    case
        when {{ band }}['lower'] <= {{ term }} and least({{ term }}, 1e308) < {{ band }}['upper']
            then {{ band }}['{{ effect }}']
        else 1
    end
{%- endmacro %}
