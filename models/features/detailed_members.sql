{{ config(materialized='view') }}

select
    members.risk_id,
    members.segment_id
from {{ ref('segment_members') }} as members
inner join {{ ref('segment_levels') }} as levels on members.segment_id = levels.segment_id
where levels.is_detailed
