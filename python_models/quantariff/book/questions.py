"""The questions that `init` leaves in a draft. Each must be answered before the book is built."""

from typing import Any

KEY = "questions"
Settings = dict[str, Any]


def answered(content: Settings) -> Settings:
    """The settings with each answer applied. Raises ValueError if a question is unanswered."""
    questions = content.get(KEY) or []
    settings = {key: value for key, value in content.items() if key != KEY}
    if not isinstance(questions, list) or not all(map(_is_complete, questions)):
        raise ValueError(f"each of {KEY} needs its question and readings. Restore or remove them.")
    for question in questions:
        readings = {
            str(number): reading for number, reading in enumerate(question["readings"], start=1)
        }
        if str(question.get("answer")) not in readings:
            text = " ".join(str(question["question"]).split())
            raise ValueError(
                f"a question is open. {text} Choose a reading "
                f"under {KEY}, by setting its answer to {' or '.join(readings)}."
            )
        settings = patched(settings, readings[str(question["answer"])])
    return settings


def patched(settings: Settings, changes: Settings) -> Settings:
    """The settings with the changes merged in. A change to null removes the key."""
    result = dict(settings)
    for key, value in changes.items():
        if value is None:
            result.pop(key, None)
        elif isinstance(value, dict):
            section = result.get(key)
            result[key] = patched(section if isinstance(section, dict) else {}, value)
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


def _is_complete(question: Any) -> bool:
    readings = question.get("readings") if isinstance(question, dict) else None
    is_listed = isinstance(readings, list) and all(isinstance(item, dict) for item in readings)
    return bool(is_listed and readings and "question" in question)
