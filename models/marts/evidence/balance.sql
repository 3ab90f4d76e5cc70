with paired as (
    select severity_basis from {{ ref('fitted_frequency') }}
    -- Where totals are derived, it is always the mean claim that is balanced.
    where is_published {% if book_layout()['is_compound'] %}and false{% endif %}
),

adjustment as (
    select max(value) as factor
    from {{ ref('model_parameters') }}
    where
        slot = 'mean_severity' and is_published and parameter = 'balance_factor'
        and basis = coalesce(
            (select paired.severity_basis from paired),
            'per_claim'
        )
)

select
    book.sample,
    book.actual_loss,
    book.expected_loss / coalesce(adjustment.factor, 1) as unadjusted_expected_loss,
    coalesce(adjustment.factor, 1) as adjustment,
    book.expected_loss,
    book.actual_over_expected,
    book.sample = 'training' and adjustment.factor is not null as is_balanced
from {{ ref('one_ways') }} as book
cross join adjustment
where book.factor = 'portfolio'
order by book.sample desc
