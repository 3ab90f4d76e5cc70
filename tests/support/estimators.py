"""Every estimator, set to fit in a moment."""

from quantariff import registry

EVERY_MODEL = [(slot, name) for slot, names in registry.ESTIMATORS.items() for name in names]
QUICK_SETTINGS = {"iterations": 3, "trees": 3, "width": 2, "power": 1.5, "degree": 1}


def quick(estimator_class):
    own = estimator_class().get_params()
    settings = QUICK_SETTINGS | ({"steps": 10} if "width" in own else {})
    return estimator_class(**{name: settings[name] for name in settings.keys() & own.keys()})


def outcome(slot, risks):
    return risks["count" if slot in ("frequency", "direct") else "amount"]
