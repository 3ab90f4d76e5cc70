"""The loss distributions with no closed form in SQL: a year of one risk, and many together."""
