"""The schema's value types: for each, its parser and what the JSON Schema says of it."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, GetPydanticSchema
from pydantic_core import core_schema

from synth_evaluators.model.errors import suggestion
from synth_evaluators.model.traffic import DISJOINTNESS, RESERVATIONS

from . import values
from .document import Data


def about(description: str, *, unit: str | None = None, default: object = None) -> Any:
    """A field's entry in the JSON Schema and the docs. The builder applies the default."""
    extra: Data = {"unit": unit, "default": default}
    return Field(
        description=description,
        json_schema_extra={key: value for key, value in extra.items() if value is not None},
    )


def _parsed(parse: Callable[[Any], object], json_schema: Data) -> GetPydanticSchema:
    return GetPydanticSchema(
        lambda _type, _handler: core_schema.no_info_plain_validator_function(parse),
        lambda _schema, _handler: dict(json_schema),
    )


def _numeric(title: str, parse: Callable[[Any], object], kind: str = "number", **bounds: float) -> Any:
    """A number, which may also be text with a unit."""
    return _parsed(parse, {"title": title, "type": [kind, "string"], **bounds})


def _choice(choices: tuple[str, ...]) -> GetPydanticSchema:
    def parse(value: object) -> str:
        word = values.text(value).casefold()
        if word not in choices:
            remedy = f"{suggestion(word, choices)}Choose from {', '.join(choices)}"
            raise values.BadValue(value, "is not known", remedy)
        return word

    return _parsed(parse, {"enum": list(choices)})


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str | int) else value


Text = Annotated[str, _parsed(values.text, {"title": "text", "type": ["string", "number"]})]
Id = Annotated[str, _parsed(values.identifier, {"title": "id", "type": ["string", "number"]})]
Ids = Annotated[list[Id], BeforeValidator(_as_list)]
Flag = Annotated[bool, _parsed(values.flag, {"title": "true or false", "type": "boolean"})]
Probability = Annotated[float, _numeric("probability", values.probability, minimum=0, maximum=1)]
Amount = Annotated[float, _numeric("number ≥ 0", values.non_negative, minimum=0)]
Positive = Annotated[float, _numeric("number > 0", values.positive, exclusiveMinimum=0)]
Limit = Annotated[float, _numeric("number ≥ 0, or unlimited", values.limit, minimum=0)]
Count = Annotated[int, _numeric("whole number ≥ 1", values.count, "integer", minimum=1)]
CountOrAll = Annotated[
    int | None, _numeric("whole number ≥ 1, or all", values.count_or_all, "integer", minimum=1)
]
Coordinate = Annotated[float, _numeric("number", partial(values.number, units=values.DEGREES))]
Length = Annotated[
    float, _numeric("number ≥ 0", partial(values.non_negative, units=values.KILOMETRES), minimum=0)
]
Spacing = Annotated[
    float, _numeric("number > 0", partial(values.positive, units=values.KILOMETRES), exclusiveMinimum=0)
]
Uptime = Annotated[
    float, _numeric("number > 0", partial(values.positive, units=values.HOURS), exclusiveMinimum=0)
]
Downtime = Annotated[
    float, _numeric("number ≥ 0", partial(values.non_negative, units=values.HOURS), minimum=0)
]
Reservation = Annotated[str, _choice(RESERVATIONS)]
Disjointness = Annotated[str, _choice(DISJOINTNESS)]
