with book as (
    select
        count_if(in_force_exposure > 0)::bigint as row_count,
        {{ exact_sum('in_force_exposure') }} as exposure
    from {{ ref('portfolio') }}
)

select
    scope.basis,
    scope.in_force_date,
    book.row_count,
    book.exposure,
    scope.years,
    (select {{ exact_sum('exposure') }} from {{ ref('risk_totals') }}) as experience_exposure,
    means.expected_claims,
    means.tariff_loss as expected_loss,
    scope.suggested_years,
    scope.suggested_by
from {{ ref('portfolio_scope') }} as scope
cross join book
inner join {{ ref('segment_means') }} as means on means.segment = 'portfolio'
