-- depends_on: {{ ref('model_parameters') }}
-- depends_on: {{ ref('fitted_balances') }}
-- depends_on: {{ ref('peril_experience') }}
-- depends_on: {{ ref('fitted_frequency') }}
with adjustment as (
    {% if book_layout()['has_cover'] %}
        select
            {{ exact_sum('book.training_expected') }}
            / {{ exact_sum('book.training_expected / balances.adjustment') }} as factor,
            bool_and(balances.is_balanced) as is_met
        from {{ ref('fitted_balances') }} as balances
        inner join {{ ref('peril_experience') }} as book on balances.peril = book.peril
        where book.segment = 'portfolio'
    {% else %}
        select
            max(value) as factor,
            count(*) > 0 as is_met
        from {{ ref('model_parameters') }}
        where
            slot = 'mean_severity' and is_published and parameter = 'balance_factor'
            and basis = coalesce(
                (
                    select paired.severity_basis from {{ ref('fitted_frequency') }} as paired
                    -- Where totals are derived, it is always the mean claim that is balanced.
                    where paired.is_published and not {{ book_layout()['is_compound'] | lower }}
                ),
                'per_claim'
            )
    {% endif %}
)

select
    book.sample,
    book.actual_loss,
    book.expected_loss / coalesce(adjustment.factor, 1) as unadjusted_expected_loss,
    coalesce(adjustment.factor, 1) as adjustment,
    book.expected_loss,
    book.actual_over_expected,
    book.sample = 'training' and adjustment.is_met as is_balanced
from {{ ref('one_ways') }} as book
cross join adjustment
where book.factor = 'portfolio'
order by book.sample desc
