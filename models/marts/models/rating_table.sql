{{ rating_table() }}
