{#
    One row per policy and peril that it is covered for, laid out as the policies are, with that
    peril's terms and claims. A book with no cover has one peril, and needs no join.
#}
{% macro covers_of(policies) -%}
    {%- set covers, losses = ref('risk_covers'), ref('losses') -%}
    {%- set layout = book_layout() -%}
    {%- if layout['has_cover'] -%}
        select
            policies.* exclude (claim_count, paid_claim_count, claim_amount),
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


{# A relation that differs in a book with terms or perils. dbt must see both while it parses. #}
{% macro by_cover(with_cover, without) -%}
    {%- set covered, plain = ref(with_cover), ref(without) -%}
    {{ return(covered if book_layout()['has_cover'] else plain) }}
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
