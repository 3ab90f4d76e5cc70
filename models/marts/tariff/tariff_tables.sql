select
    table_name,
    {% for side in [1, 2] %}
        factor_{{ side }},
        level_{{ side }},
        lower_{{ side }},
        upper_{{ side }},
    {% endfor %}
    relativity,
    exposure,
    is_default,
    table_order,
    cell_id
from {{ ref('tariff_cells') }}
order by cell_id
