"""Sets a later book's experience beside the published models. It fits and publishes nothing."""

from quantariff.monitoring.monitor import Monitored, monitor

__all__ = ["Monitored", "monitor"]
