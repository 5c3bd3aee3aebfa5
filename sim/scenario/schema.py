"""The JSON Schema of scenario files, which gives editors completion and help."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from allocation.allocator import ALLOCATORS
from sim.scenario.model import POLICIES, VERSION, Scenario


class _ForEditors(GenerateJsonSchema):
    """Leaves out the nulls that only mean "not set here", and the titles that only repeat a key."""

    def nullable_schema(self, schema: Any) -> dict[str, Any]:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> dict[str, Any]:
        unset = schema.get("default") is None
        return self.generate_inner(schema["schema"]) if unset else super().default_schema(schema)

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def scenario_schema() -> dict[str, Any]:
    """Return the JSON Schema of scenario files, which gives an editor completion and help.

    It describes the tidy spelling of each key. ``load_scenario`` takes more spellings, and also checks the
    rules that involve several keys.
    """
    schema = Scenario.model_json_schema(schema_generator=_ForEditors)
    parts = schema["$defs"]
    parts["Side"]["properties"]["allocator"]["enum"] = sorted(ALLOCATORS)
    parts["Side"]["properties"]["fighters"]["minItems"] = 1
    parts["Fighter"]["properties"]["id"]["type"] = ["string", "number"]
    parts["Zone"]["properties"]["points_km"]["minItems"] = 3
    schema["properties"]["version"]["enum"] = list(range(1, VERSION + 1))
    parts["Side"]["properties"]["policy"]["enum"] = list(POLICIES)
    for part in (schema, *parts.values()):
        part["patternProperties"] = {"^x-": {}}
    return {"$schema": _ForEditors.schema_dialect, **schema}
