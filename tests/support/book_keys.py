"""The keys of a book file, from its JSON schema."""


def book_file_paths(schema, definitions, path=""):
    """Each key as `tariff.expenses.fixed`, and each of its set words as `checks=warn`."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    for word in schema.get("enum", [schema.get("const")]):
        if isinstance(word, str):
            yield f"{path}={word}"
    for key, inner in schema.get("properties", {}).items():
        yield (key_path := f"{path}.{key}".lstrip("."))
        yield from book_file_paths(inner, definitions, key_path)
    # An item of a list, or a named entry such as a factor, has its parent's path.
    entries = [schema.get("items"), schema.get("additionalProperties")]
    for inner in [
        *schema.get("anyOf", []),
        *entries,
        *schema.get("patternProperties", {}).values(),
    ]:
        if isinstance(inner, dict):
            yield from book_file_paths(inner, definitions, path)
