-- The fits get the whole book, less the price settings that are set to null here.
select
    json_merge_patch(book_json, '{
        "name": null, "currency": null, "checks": null, "scenarios": null, "alphas": null,
        "limits": null, "layers": null, "deductibles": null, "portfolio": null, "tariff": null,
        "expectiles": null, "rate_changes": null
    }')::varchar as fit_json,
    layout_json,
    policies_hash,
    claims_hash,
    thin_segments,
    curve['max_shape'] as max_shape,
    -- The two-stage method fits its curves at each tau. Null stands for the default scenarios'.
    case
        when has_class_levels
            then list_sort(list_distinct([scenario['tau'] for scenario in scenarios]))
        else []
    end as fitted_taus
from {{ ref('book_settings') }}
