"""The questions that `init` leaves in a draft. A book file is not one until each has its answer."""

from typing import Any

KEY = "questions"
Settings = dict[str, Any]


def answered(content: Settings) -> Settings:
    """With each chosen reading in place. Raises ValueError while a question is open."""
    questions = content.get(KEY) or []
    settings = {key: value for key, value in content.items() if key != KEY}
    if not isinstance(questions, list) or not all(map(_is_whole, questions)):
        raise ValueError(f"each of {KEY} needs its question and readings. Restore or remove them.")
    for one in questions:
        readings = {str(number): own for number, own in enumerate(one["readings"], start=1)}
        if str(one.get("answer")) not in readings:
            raise ValueError(
                f"a question is open. {' '.join(str(one['question']).split())} Choose a reading "
                f"under {KEY}, by setting its answer to {' or '.join(readings)}."
            )
        settings = patched(settings, readings[str(one["answer"])])
    return settings


def patched(settings: Settings, changes: Settings) -> Settings:
    """A null removes its key."""
    result = dict(settings)
    for key, value in changes.items():
        if value is None:
            result.pop(key, None)
        elif isinstance(value, dict):
            own = result.get(key)
            result[key] = patched(own if isinstance(own, dict) else {}, value)
        else:
            result[key] = value
    return result


def changes_between(old: Settings, new: Settings) -> Settings:
    changes: Settings = {key: None for key in old if key not in new}
    for key, value in new.items():
        if value != (was := old.get(key)):
            are_sections = isinstance(was, dict) and isinstance(value, dict)
            changes[key] = changes_between(old[key], value) if are_sections else value
    return changes


def _is_whole(question: Any) -> bool:
    readings = question.get("readings") if isinstance(question, dict) else None
    is_listed = isinstance(readings, list) and all(isinstance(one, dict) for one in readings)
    return bool(is_listed and readings and "question" in question)
