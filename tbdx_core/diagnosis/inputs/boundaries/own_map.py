"""A user's boundaries with their corrections to the matching, which serve every level and year."""

import base64
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import shapely

from tbdx_core.base.messages import from_stored, to_stored
from tbdx_core.diagnosis.inputs.boundaries.gazetteer import Place
from tbdx_core.diagnosis.inputs.boundaries.layers import Boundaries, Layer
from tbdx_core.diagnosis.inputs.boundaries.matching import Matches, NamedArea, NameSource, match
from tbdx_core.diagnosis.inputs.boundaries.reading import LARGEST_UNZIPPED_MB
from tbdx_core.diagnosis.inputs.dataset import Dataset


@dataclass(frozen=True)
class Corrections:
    """An area's chosen place has meaning only in the property that it was chosen from."""

    source: NameSource
    chosen: Mapping[str, Place] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class OwnMap:
    file_name: str
    boundaries: Boundaries
    corrections: Mapping[str, Corrections] = field(default_factory=dict)  # by level

    def matches(self, data: Dataset, level: str = "") -> Matches:
        if given := self.corrections.get(level):
            return match(self.boundaries, named_areas(data), given.source, given.chosen)
        return match(self.boundaries, named_areas(data))

    def naming_by(self, level: str, source: NameSource) -> "OwnMap":
        return replace(self, corrections={**self.corrections, level: Corrections(source)})

    def choosing(self, level: str, source: NameSource, code: str, place: Place) -> "OwnMap":
        """The place is taken from any area that it was chosen for before."""
        earlier = self.corrections.get(level, Corrections(source)).chosen
        chosen = {other: p for other, p in earlier.items() if not place or p != place}
        corrections = Corrections(source, chosen | {code: place})
        return replace(self, corrections={**self.corrections, level: corrections})

    @cached_property
    def stored(self) -> dict[str, Any]:
        """As JSON. See docs/formats.md."""
        return {
            "file_name": self.file_name,
            "notes": [to_stored(note) for note in self.boundaries.notes],
            "layers": [
                vars(layer) | {"shapes": _packed(layer)} for layer in self.boundaries.layers
            ],
            "corrections": {level: vars(each) for level, each in self.corrections.items()},
        }

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "OwnMap":
        """Raises KeyError, TypeError or ValueError if it is damaged."""
        layers = tuple(map(_layer, stored["layers"]))
        corrections = {
            level: Corrections(
                NameSource(*each["source"]), {c: tuple(p) for c, p in each["chosen"].items()}
            )
            for level, each in stored["corrections"].items()
        }
        if not layers or not all(_fit(each, layers) for each in corrections.values()):
            raise ValueError("corrections to other boundaries")
        notes = tuple(map(from_stored, stored["notes"]))
        return cls(stored["file_name"], Boundaries(layers, notes), corrections)


def named_areas(data: Dataset) -> list[NamedArea]:
    """By their own names, without the group that sets two of one name apart."""
    return [
        NamedArea(code, name.removesuffix(f" ({group})"), group)
        for code, name, group in data.areas[["name", "parent"]].fillna("").itertuples()
    ]


def _packed(layer: Layer) -> str:
    whole = shapely.to_wkb(shapely.geometrycollections(layer.shapes))
    return base64.b64encode(zlib.compress(whole)).decode()


def _layer(stored: Mapping[str, Any]) -> Layer:
    try:
        packed = base64.b64decode(stored["shapes"])
        whole = zlib.decompressobj().decompress(packed, 2 * LARGEST_UNZIPPED_MB * 2**20)
        shapes = shapely.get_parts(shapely.from_wkb(whole))
    except (zlib.error, shapely.errors.ShapelyError) as error:
        raise ValueError("damaged shapes") from error
    properties = {key: tuple(map(str, values)) for key, values in stored["properties"].items()}
    if {len(values) for values in properties.values()} != {len(shapes)}:
        raise ValueError("names for other shapes")
    return Layer(stored["name"], shapes, properties, stored["in_degrees"])


def _fit(corrections: Corrections, layers: tuple[Layer, ...]) -> bool:
    number, name_property = corrections.source
    rows = range(len(dict(enumerate(layers))[number].properties[name_property]))
    return all(row in rows for place in corrections.chosen.values() for row in place)
