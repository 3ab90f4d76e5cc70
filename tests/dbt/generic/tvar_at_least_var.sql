{% test tvar_at_least_var(model) %}
    select var, tvar
    from {{ model }}
    where not coalesce(isfinite(tvar) and tvar >= var and var >= 0, false)
{% endtest %}
