-- Every price and rollup reads this, so none is made until the back-tests have passed.
-- depends_on: {{ ref('back_test_gate') }}
-- The formula stays a view, so that scoring can run it on new quotes.
-- noqa: disable=AM04
select * from {{ ref('risk_pairings') }}
order by risk_id
