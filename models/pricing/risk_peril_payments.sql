-- The formula stays a view, so that scoring can run it on new quotes.
-- noqa: disable=AM04
select * from {{ ref('peril_pairings') }}
order by risk_id, peril
