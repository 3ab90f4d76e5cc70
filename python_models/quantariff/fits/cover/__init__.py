"""Runs each fit once for each peril, and turns the perils' losses into what is paid."""
