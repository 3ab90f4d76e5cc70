{{ factor_importance() }}
