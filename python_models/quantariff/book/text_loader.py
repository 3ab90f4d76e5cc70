"""Parses a book file's YAML, and refuses what would be misread."""

import re
from itertools import pairwise
from typing import Any, ClassVar, NoReturn

import yaml

from quantariff.common.limits import DEEPEST_NESTING, MOST_BOOK_VALUES

YAML_TAG = "tag:yaml.org,2002:"
SCALAR_TAGS = {YAML_TAG + name for name in ("str", "int", "float", "bool", "null", "timestamp")}
DIGITS = re.compile(r"[-+]?\d[\d.]*")
# Such as 1,500.50 or 1,50,000, or with a decimal comma 0,95 or 1.500,50.
NUMBER_WITH_COMMAS = re.compile(
    r"[-+]?([1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d+)?|(0|[1-9]\d*|[1-9]\d{0,2}(\.\d{3})+),\d+)"
)


class TextLoader(yaml.SafeLoader):
    """Leaves scalars as text for pydantic to convert: YAML reads `NO` as false and `010` as 8."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {  # type: ignore[misc]
        first: [entry for entry in resolvers if entry[0].endswith((":null", ":merge"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def __init__(self, stream: bytes) -> None:
        super().__init__(stream)
        self._sizes: dict[yaml.Node | None, int] = {}
        # How many values have been read so far in each collection that is still open.
        self._open = [0]

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()  # type: ignore[no-untyped-call]
        if len(self._open) > DEEPEST_NESTING:
            _refuse(event, f"it is nested too deeply, past {DEEPEST_NESTING} levels")
        self._open.append(1)
        node = super().compose_node(parent, index)
        size = self._open.pop()
        if isinstance(event, yaml.AliasEvent):
            # An alias counts at its full size, since a few lines of them can stand for billions.
            # If it has no size yet, it is inside the collection that it names.
            size = self._sizes.get(node, MOST_BOOK_VALUES + 1)
        elif event.tag not in (None, "!") and not self._suits_its_tag(node):
            tag = event.tag.replace(YAML_TAG, "!!")
            _refuse(event, f"the tag {tag!r} cannot be used here", "Remove it, or quote the text")
        elif isinstance(node, yaml.CollectionNode) and node.flow_style:
            _refuse_commas_in_numbers(node)
        self._sizes[node] = size
        self._open[-1] += size
        if self._open[-1] > MOST_BOOK_VALUES:
            _refuse(event, f"it stands for over {MOST_BOOK_VALUES:,} values")
        return node

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode):
                _refuse(key, "a key must be a name", "Remove its brackets, or quote it")
            if key.value in seen:
                _refuse(key, f"the key {key.value!r} appears twice")
            seen.add(key.value)
        return super().construct_mapping(node, deep)

    def _suits_its_tag(self, node: Any) -> bool:
        if not isinstance(node, yaml.ScalarNode):
            return node.tag == f"{YAML_TAG}{'seq' if node.id == 'sequence' else 'map'}"
        try:
            self.construct_object(node)
        except (AttributeError, LookupError, ValueError, yaml.YAMLError):
            return False
        return node.tag in SCALAR_TAGS


def _refuse(place: Any, problem: str, fix: str | None = None) -> NoReturn:
    raise yaml.MarkedYAMLError(problem=problem, problem_mark=place.start_mark, note=fix)


def _refuse_commas_in_numbers(node: yaml.CollectionNode) -> None:
    """Inside brackets or braces, YAML reads `1,000` as the two values 1 and 000."""
    is_list = isinstance(node, yaml.SequenceNode)
    items = node.value if is_list else [item for pair in node.value for item in pair]
    bare_keys = set() if is_list else {key for key, value in node.value if value.value == ""}
    # Each run is a series of numbers with only a comma between them.
    runs: list[list[yaml.Node]] = []
    has_spaces = False
    for left, right in pairwise(item for item in items if item.value != ""):
        if right.start_mark.index > left.end_mark.index + 1:
            has_spaces = True
        elif _is_number(left) and _is_number(right):
            if not runs or runs[-1][-1] is not left:
                runs.append([left])
            runs[-1].append(right)
    for run in runs:
        groups = [item.value for item in run]
        if is_list:
            is_spaced_like_a_number = has_spaces and NUMBER_WITH_COMMAS.fullmatch(",".join(groups))
            is_split = bool(is_spaced_like_a_number) or _has_digit_groups(groups)
        else:
            # In {basic: 1,000}, the 000 has become a key without a value.
            is_split = 0 < len(bare_keys) < len(node.value) and not bare_keys.isdisjoint(run)
        if is_split:
            _refuse(
                run[0],
                f"{','.join(groups)[:40]} would be read as {len(groups)} values",
                "Write a number with no comma in it, as 1500 or 0.95, and put a space after each "
                "comma between values",
            )


def _is_number(node: yaml.Node) -> bool:
    is_unquoted = isinstance(node, yaml.ScalarNode) and node.style is None
    return is_unquoted and bool(DIGITS.fullmatch(node.value))


def _has_digit_groups(groups: list[str]) -> bool:
    """True of 25,000 and 0,05, by the leading zero, and of 1,500, by the more than tenfold jump.

    False of 100,200,300, and of codes such as 01,02.
    """
    if re.match(r"0\d", groups[0]):
        return False
    return any(
        re.match(r"0\d", right)
        or (
            re.fullmatch(r"[1-9]\d?,\d{3}(\.\d+)?", f"{left},{right}")
            and float(right) > 10 * int(left)
        )
        for left, right in pairwise(groups)
    )
