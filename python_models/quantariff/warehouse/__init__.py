"""Building, publishing and querying the warehouse file."""
