"""Parse YAML or JSON into lists, dicts and text that remember their lines.

The tree is built from the parser's events, so no tag ever constructs an object, and a scalar stays text
until a model types it: YAML 1.1 would make ``045`` the octal 37 and ``NO`` false.
"""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

from userfiles.errors import Fault, InputError

MAX_DEPTH = 32
MAX_VALUES = 2_000_000
MAX_ALIASED_VALUES = 200_000

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_PLAIN_TAGS = frozenset(
    {None, "!"} | {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "map", "seq")}
)
_SURROGATE_PAIR = re.compile(r"\\\\|\\ud[89ab]\w\w\\ud[c-f]\w\w", re.IGNORECASE)


class LinedDict(dict[str, Any]):
    """A mapping with the line of each key."""

    def __init__(self) -> None:
        self.lines: dict[str, int] = {}


class LinedList(list[Any]):
    """A sequence with the line of each item."""

    def __init__(self) -> None:
        self.lines: list[int] = []


class _Anchored(NamedTuple):
    value: Any
    size: int
    height: int


def fold_key(key: str) -> str:
    """Return the spelling under which a key is matched."""
    return key.strip().lower().replace("-", "_").replace(" ", "_")


def parse_tree(text: str, file: str | None, max_values: int = MAX_VALUES) -> tuple[Any, list[Fault]]:
    """Return the tree with the faults that did not stop the parse, such as a repeated key."""
    if text.lstrip().startswith(("{", "[")):
        text = _SURROGATE_PAIR.sub(_join_surrogates, text)
    builder = _Builder(yaml.parse(text, _LOADER), file, max_values)
    try:
        return builder.document(), builder.faults
    except yaml.MarkedYAMLError as error:
        raise InputError(*builder.faults, _syntax_fault(error, text, file)) from None
    except (yaml.YAMLError, UnicodeError):
        found = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, found.start()) + 1 if found else None
        raise InputError(Fault("holds a control character that YAML does not allow", file, line)) from None


def _join_surrogates(match: re.Match[str]) -> str:
    """JSON escapes a character above U+FFFF as a pair, which YAML refuses."""
    try:
        return match[0] if match[0] == "\\\\" else json.loads(f'"{match[0]}"')
    except ValueError:
        return match[0]


def _syntax_fault(error: yaml.MarkedYAMLError, text: str, file: str | None) -> Fault:
    lines = text.rstrip("\n").split("\n")
    index = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    language = "JSON" if file and file.lower().endswith(".json") else "YAML"
    cause = f"is not valid {language}: {error.problem}"
    if error.context and error.context_mark:
        cause += f" {error.context} that starts on line {min(error.context_mark.line + 1, len(lines))}"
    if re.match(r" *\t", lines[index]):
        cause += "; indent with plain spaces, not tabs"
    elif any("\xa0" in line for line in lines[max(index - 1, 0) : index + 1]):
        cause += "; there is a non-breaking space here or on the line above, so retype the spaces"
    elif lines[index].startswith("```"):
        cause += "; remove the ``` lines, which belong to the page that this was copied from"
    elif "mapping values are not allowed" in cause:
        cause += "; check the indentation, and put quotes round text that holds ': '"
    return Fault(cause, file, index + 1)


def _merge(mapping: LinedDict, sources: list[LinedDict]) -> None:
    """The mapping's own keys win over merged ones, and an earlier source over a later, in any case."""
    taken = set(map(fold_key, mapping))
    for source in sources:
        for key in source:
            if fold_key(key) not in taken:
                mapping[key], mapping.lines[key] = source[key], source.lines[key]
        taken.update(map(fold_key, source))


class _Builder:
    """Builds one document, counting values as if every alias were written out."""

    def __init__(self, events: Iterator[Any], file: str | None, max_values: int) -> None:
        self.faults: list[Fault] = []
        self._events = events
        self._file = file
        self._max_values = max_values
        self._anchors: dict[str, _Anchored] = {}
        self._values = self._aliased = self._size = self._deepest = 0

    def document(self) -> Any:
        tree = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._node(event, 1)
                if tree is not None and value is not None:
                    raise self._refusal("holds a second document after '---'; keep one to a file", event)
                tree = value if tree is None else tree
        return tree

    def _node(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, depth)
        if event.tag not in _PLAIN_TAGS:
            raise self._refusal(f"the tag '{event.tag}' is not allowed; a file holds only plain data", event)
        self._values += 1
        if self._values > self._max_values:
            raise self._refusal(f"holds more than the limit of {self._max_values:,} values", event)
        before, outer = self._size, self._deepest
        self._deepest = 0
        self._reach(depth, event)
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            # Count long text as several values, or aliases to one long line could fill the memory.
            self._size += len(event.value) // 32
            value = None if event.implicit[0] and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(depth)
        else:
            value = self._mapping(depth)
        self._size += 1
        if event.anchor:
            self._anchors[event.anchor] = _Anchored(value, self._size - before, self._deepest - depth)
        self._deepest = max(outer, self._deepest)
        return value

    def _alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self._anchors:
            raise self._refusal(f"the alias '*{event.anchor}' names no finished anchor above it", event)
        value, size, height = self._anchors[event.anchor]
        self._size += size
        self._aliased += size
        if self._aliased > MAX_ALIASED_VALUES:
            raise self._refusal(f"aliases expand past the limit of {MAX_ALIASED_VALUES:,} values", event)
        self._reach(depth + height, event)
        return value

    def _reach(self, depth: int, event: Any) -> None:
        if depth > MAX_DEPTH:
            raise self._refusal(f"is nested deeper than the limit of {MAX_DEPTH} levels", event)
        self._deepest = max(self._deepest, depth)

    def _sequence(self, depth: int) -> LinedList:
        items = LinedList()
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.lines.append(event.start_mark.line + 1)
            items.append(self._node(event, depth + 1))
        return items

    def _mapping(self, depth: int) -> LinedDict:
        mapping = LinedDict()
        merged: list[LinedDict] = []
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            line = event.start_mark.line + 1
            key = self._node(event, depth + 1)
            value = self._node(next(self._events), depth + 1)
            if not isinstance(key, str):
                self.faults.append(Fault("a key must be plain text", self._file, line))
            elif key == "<<":
                sources = value if isinstance(value, list) else [value]
                if not all(isinstance(source, LinedDict) for source in sources):
                    raise self._refusal("'<<' must be followed by a mapping or a list of them", event)
                merged += sources
            elif key in mapping:
                cause = f"is given twice, first on line {mapping.lines[key]}"
                self.faults.append(Fault(cause, self._file, line, key))
            else:
                mapping[key], mapping.lines[key] = value, line
        if merged:
            _merge(mapping, merged)
        return mapping

    def _refusal(self, cause: str, event: Any) -> InputError:
        return InputError(*self.faults, Fault(cause, self._file, event.start_mark.line + 1))
