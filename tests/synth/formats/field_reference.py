"""The field reference in docs/network-file.md, from the schema. Run this module to refresh it."""

import json
from pathlib import Path

import synth

PAGE = Path(__file__).parents[3] / "docs" / "network-file.md"
MARK = "<!-- Generated from the schema by: python -m tests.synth.formats.field_reference -->\n"
# These have the fields of another, without its id, ends and coordinates.
SHOWN_AS = {"NodeDefaults": "Node", "LinkDefaults": "Link", "RadioHop": "Radio"}
# Fields that one record shares with another are described once, under the other.
SHARES_WITH = {"Candidate": "Link", "Reverse": "Link", "Link": "Node", "Demand": "Link", "Route": "Link"}


def refreshed(page):
    schema = synth.schema()
    sections, waiting = {}, [("File", schema)]
    for name, record in waiting:
        if name not in sections:
            sections[name] = section(name, record, schema)
            named = [each for field in record["properties"].values() for each in records_in(field)]
            waiting += [(each, schema["$defs"][each]) for each in named]
    return page.partition(MARK)[0] + MARK + "".join(sections.values())


def section(name, record, schema):
    required = record.get("required", [])
    other = schema["$defs"][SHARES_WITH[name]]["properties"] if name in SHARES_WITH else {}
    fields = dict(sorted(record["properties"].items(), key=lambda item: item[0] not in required))
    shared = [key for key, field in fields.items() if other.get(key) == field]
    if name == "Candidate":  # its description says that it has a link's fields
        fields, shared = {key: field for key, field in fields.items() if key not in other}, []
    text = f"\n### {name}\n\n{record['description']}"
    if shared:
        text += f" As for a {SHARES_WITH[name].lower()}: {', '.join(f'`{key}`' for key in shared)}."
    rows = [
        f"| `{key}` | {value(field, key in required)} | {field['description']} |\n"
        for key, field in fields.items()
        if key not in shared
    ]
    header = "\n| Key | Value (default) | Meaning |\n|---|---|---|\n" if rows else ""
    return f"{text}\n{header}{''.join(rows)}"


def value(field, required):
    text = f"{kind(field)}, {field['unit']}" if "unit" in field else kind(field)
    if required:
        return f"{text}, required"
    if "default" not in field:
        return text
    default = field["default"]
    return f"{text} ({default if isinstance(default, str) else json.dumps(default)})"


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
