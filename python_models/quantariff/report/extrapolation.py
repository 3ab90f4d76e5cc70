"""Names the figures that rest mostly on amounts above any claim that was seen."""

from duckdb import DuckDBPyConnection

from quantariff.warehouse.reading import is_format_3

MOSTLY, MOST_NAMED = 0.5, 4
FIGURES = f"""
    select name from (
        select 1 as place, 0 as amount, 'the capital' as name, share_beyond_data
        from marts.tail_uncertainty where figure = 'capital'
        union all
        select 2, 0, 'the TVaR at 0.995', share_beyond_data
        from marts.tail_uncertainty where figure = 'tvar' and parameter = 0.995
        union all
        select 3, attachment, 'the layer ' || layer, share_beyond_data
        from marts.layer_costs where segment = 'portfolio'
        union all
        select 4, parameter, format('the ILF at {{:,.0f}}', parameter), share_beyond_data
        from marts.tail_uncertainty where figure = 'ilf'
    )
    where share_beyond_data > {MOSTLY} order by place, amount, name
"""


def beyond_the_data(connection: DuckDBPyConnection) -> str | None:
    if not is_format_3(connection):
        return None
    names = [name for (name,) in connection.sql(FIGURES).fetchall()]
    if not names:
        return None
    if len(names) > MOST_NAMED:
        names[MOST_NAMED - 1 :] = [f"{len(names) - MOST_NAMED + 1} more"]
    return f"Resting mostly on amounts above any claim in training: {', '.join(names)}."
