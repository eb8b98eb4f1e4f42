"""The field reference in docs/network-file.md, from the schema. Run this module to refresh it."""

import json
from pathlib import Path

import synth

PAGE = Path(__file__).parents[3] / "docs" / "network-file.md"
MARK = "<!-- Generated from the schema by: python -m tests.synth.formats.field_reference -->\n"
# These have the fields of another, without its id, ends and coordinates.
SHOWN_AS = {"NodeDefaults": "Node", "LinkDefaults": "Link", "RadioHop": "Radio"}


def refreshed(page):
    schema = synth.schema()
    sections, waiting = {}, [("File", schema)]
    for name, record in waiting:
        if name not in sections:
            sections[name] = section(name, own_fields(name, record, schema))
            named = [each for field in record["properties"].values() for each in records_in(field)]
            waiting += [(each, schema["$defs"][each]) for each in named]
    return page.partition(MARK)[0] + MARK + "".join(sections.values())


def own_fields(name, record, schema):
    inherited = schema["$defs"]["Link"]["properties"] if name == "Candidate" else ()
    return record | {"properties": {k: v for k, v in record["properties"].items() if k not in inherited}}


def section(name, record):
    required = record.get("required", [])
    fields = sorted(record["properties"].items(), key=lambda item: item[0] not in required)
    rows = [
        f"| `{key}` | {kind(field)} | {field.get('unit', '')} | {default(field, key in required)} "
        f"| {field['description']} |\n"
        for key, field in fields
    ]
    header = "| Key | Value | Unit | Default | Meaning |\n|---|---|---|---|---|\n"
    return f"\n### {name}\n\n{record['description']}\n\n{header}{''.join(rows)}"


def default(field, required):
    value = field.get("default", "")
    return "required" if required else value if isinstance(value, str) else json.dumps(value)


def records_in(field):
    if "$ref" in field:
        name = field["$ref"].rpartition("/")[2]
        return [SHOWN_AS.get(name, name)]
    inner = field.get("items") or field.get("anyOf", [None])[0]
    return records_in(inner) if inner else []


def kind(field):
    if "items" in field:
        return f"list of {kind(field['items'])}"
    if records := records_in(field):
        return f"[{records[0]}](#{records[0].lower()})"
    if "additionalProperties" in field:
        return "mapping of id to id"
    return ", ".join(f"`{choice}`" for choice in field["enum"]) if "enum" in field else field["title"]


if __name__ == "__main__":
    PAGE.write_text(refreshed(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
