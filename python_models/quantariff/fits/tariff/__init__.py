"""The tariff of tables: fitted to one scenario's premiums, stored as cells, and read back."""
