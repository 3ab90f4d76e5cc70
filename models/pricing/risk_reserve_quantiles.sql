{{ config(materialized='view') }}

with rules as (
    select
        unnest(thin_segments['alphas']) as alpha,
        thin_segments['combine'] as combine,
        thin_segments['credibility_claims'] as credibility_claims
    from {{ ref('fit_settings') }}
),

from_the_book as (
    select
        curves.*,
        rules.*,
        {{ curve_quantile('rules.alpha') }} as book_quantile
    from {{ ref('risk_curves') }} as curves
    cross join rules
    where curves.basis = 'per_claim' and curves.max_amount > 0
),

compared as (
    select
        book.*,
        segments.segment,
        segments.level,
        segments.claim_count,
        segments.is_thin,
        segments.is_too_small,
        case
            when segments.is_thin then least(robust.robust_quantile, book.max_amount)
        end as robust_quantile
    from from_the_book as book
    inner join {{ ref('thinnest_segments') }} as thinnest
        on book.risk_id = thinnest.risk_id and thinnest.is_named
    inner join {{ ref('segment_claims') }} as segments
        on thinnest.segment_id = segments.segment_id and thinnest.peril = segments.peril
    left join {{ ref('predicted_thin_segments') }} as robust
        on book.risk_id = robust.risk_id and book.alpha = robust.alpha
),

chosen as (
    select
        *,
        case
            when not is_thin then book_quantile
            when combine = 'larger' then greatest(book_quantile, robust_quantile)
            else
                book_quantile + (robust_quantile - book_quantile)
                * claim_count / (claim_count + credibility_claims)
        end as chosen_quantile
    from compared
),

-- The book's curve beyond the chosen quantile: its TVaR at the level where it reaches that amount.
beyond as (
    select
        *,
        case
            when chosen_quantile = book_quantile then {{ curve_tvar('alpha', 'book_quantile') }}
            else {{ curve_mean_beyond('chosen_quantile') }}
        end as chosen_tvar
    from chosen
)

select
    beyond.risk_id,
    beyond.alpha,
    beyond.segment,
    beyond.level,
    beyond.is_thin,
    beyond.is_too_small,
    beyond.book_quantile,
    beyond.robust_quantile,
    beyond.chosen_quantile,
    beyond.chosen_tvar,
    beyond.chosen_tvar - means.mean_severity as robust_large_loss_loading
from beyond
inner join {{ ref('predicted_mean_severity') }} as means on beyond.risk_id = means.risk_id
where means.basis = 'per_claim'
