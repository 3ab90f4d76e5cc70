"""One file for each thing that is fitted: frequency, mean severity, the curve and the rest."""
