-- depends_on: {{ ref('with_dates') }}
select
    losses.event,
    losses.peril,
    min(losses.loss_date) as first_date,
    max(losses.loss_date) as last_date,
    count(*) as claim_count,
    {{ exact_sum('losses.recorded_amount') }} as recorded_loss,
    {{ exact_sum('losses.event_amount + losses.amount') }} as trended_loss,
    bool_or(losses.status = 'event') as is_loaded
from {{ ref('losses') }} as losses
where losses.event is not null and losses.status in ('used', 'event') and not losses.is_added
group by losses.event, losses.peril
order by first_date, losses.event, losses.peril
