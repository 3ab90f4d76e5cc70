with claims as (
    {{ sum_by_segment(ref('risk_totals'), [], {'claim_count': 'claim_count'}) }}
),

books as (
    select
        figure,
        ln(centre / lower_bound) as fall,
        ln(upper_bound / centre) as rise
    from {{ ref('tail_intervals') }}
    where figure in ('expected_loss', 'portfolio_loss')
),

-- The book's own doubt says how many claims of one size would tell as much as its claims do.
shared as (
    select
        claims.segment_id,
        books.fall,
        books.rise,
        claims.claim_count / greatest(max(claims.claim_count) over (), 1) as share,
        {{ share_doubt('share', 'share * pow(1.645 / greatest(books.fall, 1e-9), 2)') }} as doubt
    from claims
    inner join books on books.figure = 'expected_loss'
)

select
    shared.segment_id,
    sqrt(pow(shared.fall, 2) + pow(shared.doubt, 2)) as experience_fall,
    sqrt(pow(shared.rise, 2) + pow(shared.doubt, 2)) as experience_rise,
    greatest(experience_fall, books.fall) as portfolio_fall,
    greatest(experience_rise, books.rise) as portfolio_rise
from shared
inner join books on books.figure = 'portfolio_loss'
order by shared.segment_id
