"""`schema`: the JSON Schema of the network file."""

import json
from typing import Any

from ...signatures import Usage

USAGE = Usage(
    "Print the JSON Schema of the network file, for editors and validators.",
    [""],
    text=lambda answer, _: json.dumps(answer, indent=2),
)


def schema() -> dict[str, Any]:
    """The JSON Schema of the network file."""
    from ...formats.schema import json_schema

    return json_schema()
