{{ config(materialized='view') }}

-- noqa: disable=AM04
select
    curves.*,
    totals.exposure * curves.loss_rate as expected_claims
from {{ ref('loss_curves') }} as curves
inner join {{ ref('risk_totals') }} as totals on curves.risk_id = totals.risk_id
