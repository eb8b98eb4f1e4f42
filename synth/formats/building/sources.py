"""An element's one source of availability, from its own fields or from the defaults."""

from synth_evaluators.model.availability import (
    AvailabilitySource,
    Given,
    MeanTimes,
    OpticalModel,
    Radio,
    RadioHop,
    Rates,
)

from ..document import Data, Document, KeyPath

SOURCES = (("availability",), ("mtbf_hours", "mttr_hours"), ("failure_rate", "repair_rate"), ("radio",))
SOURCE_KEYS = frozenset(key for keys in SOURCES for key in keys)


def own_source(
    document: Document, fields: Data, path: KeyPath, defaults: Data, *, may_be_half: bool = False
) -> AvailabilitySource | None:
    """The source that `fields` state. `defaults` may hold one half of a pair, such as a common MTTR."""
    stated = SOURCE_KEYS.intersection(fields)
    if not stated:
        return None
    if len(stated) == 1 and "availability" in stated:
        return Given(fields["availability"])
    keys, *others = [keys for keys in SOURCES if stated.intersection(keys)]
    if others:
        problem = f"availability has two sources here: {' and '.join(sorted(stated))}"
        raise document.error(path, problem, f"Keep {' with '.join(keys)}, or {' with '.join(others[0])}")
    if "radio" in stated:
        return _radio(document, fields["radio"], (*path, "radio"))
    missing = [key for key in keys if key not in fields and key not in defaults]
    if missing and may_be_half:
        return None
    if missing:
        raise document.error(path, f"{min(stated)} is given without {missing[0]}", "Give both")
    first, second = (fields[key] if key in fields else defaults[key] for key in keys)
    if keys[0] == "failure_rate":
        return Rates(first, second)
    _require_repair_in_time(document, first, second, path)
    return MeanTimes(first, second)


def optical_model(document: Document, fields: Data) -> OpticalModel:
    model, path = OpticalModel(**fields), ("defaults", "optical")
    _require_repair_in_time(document, model.amplifier_mtbf_hours, model.amplifier_mttr_hours, path)
    _require_repair_in_time(document, model.terminal_mtbf_hours, model.terminal_mttr_hours, path)
    if model.amplifier_spacing_km < 0.001:
        raise document.error(path, "amplifier_spacing_km is under a metre", "Give the spacing in km")
    return model


def _require_repair_in_time(document: Document, mtbf: float, mttr: float, path: KeyPath) -> None:
    if mttr > mtbf:
        problem = f"the MTTR of {mttr:g} h is longer than the MTBF of {mtbf:g} h"
        raise document.error(path, problem, "Check that both are in hours, and are not swapped")


def _radio(document: Document, fields: Data, path: KeyPath) -> Radio:
    if not fields or ("hops" in fields and len(fields) > 1):
        raise document.error(path, "radio needs the fields of one hop, or hops", "Give just one of the two")
    return Radio(
        tuple(
            RadioHop(**{**hop, "site_loss": tuple(hop.get("site_loss", (0.0, 0.0)))})
            for hop in fields.get("hops", [fields])
        )
    )
