"""Every layer is drawn with a fixed set of pens, of four kinds: curve, dots, area and image."""

from dataclasses import dataclass, replace
from typing import Literal

from phasesync_app.plots import layers
from phasesync_app.plots.roles import Role

# From cold to warm, legible on both backgrounds; dashes tell neighbours apart as well.
FAMILY = (
    ("#0B3C7A", "#9CC4FF"),
    ("#2F8FD0", "#45A5E6"),
    ("#00805E", "#2FD0A2"),
    ("#C88400", "#F0B429"),
    ("#C2410C", "#FF8A3D"),
    ("#B3568E", "#E796C5"),
    ("#6D4FC2", "#B9A4FF"),
    ("#4B5563", "#C3CAD6"),
)
CATEGORY_FILLS = ("#56B4E9", "#E69F00", "#009E73", "#CC79A7", "#F0E442", "#8A94A3", "#0072B2")
CATEGORY_OPACITY = 0.4


@dataclass(frozen=True)
class Pen:
    kind: Literal["curve", "dots", "area", "image"]
    light: str = ""
    dark: str = ""
    width: float = 0
    dash: str = "solid"
    marker: str = "circle"
    size: float = 0
    hollow: bool = False
    opacity: float = 1
    # For an image: a Matplotlib colour map, or else one fill for each category.
    colour_map: str = ""
    fills: tuple[str, ...] = ()


def _curve(role: Role) -> Pen:
    look = role.value
    return Pen("curve", look.light, look.dark, look.width, look.dash)


def _dots(role: Role, size: float, hollow: bool = False) -> Pen:
    look = role.value
    hollow = hollow or look.hollow
    return Pen("dots", look.light, look.dark, 1.5, marker=look.marker, size=size, hollow=hollow)


def _area(role: Role, opacity: float) -> Pen:
    return Pen("area", role.value.light, role.value.dark, opacity=opacity)


def _image(layer: layers.Image) -> Pen:
    if len(layer.categories) > len(CATEGORY_FILLS):
        raise ValueError(f"An image can tell at most {len(CATEGORY_FILLS)} categories apart")
    if layer.categories:
        return Pen("image", fills=CATEGORY_FILLS[: len(layer.categories)], opacity=CATEGORY_OPACITY)
    return Pen("image", colour_map="twilight" if layer.cyclic else "viridis")


def pens_of(layer: layers.Layer) -> list[Pen]:
    """The layer's pens, first at the back."""
    match layer:
        case layers.Line():
            pen = _curve(layer.role)
            width = pen.width * (0.55 if layer.thin else 1)
            return [replace(pen, width=width, dash=layer.dash or pen.dash)]
        case layers.Points():
            return [_dots(layer.role, layer.size, layer.hollow)]
        case layers.Raster():
            return [replace(_curve(layer.role), width=1.5, dash="solid")]
        case layers.Bars():
            return [_area(layer.role, 0.55)]
        case layers.Band():
            return [_area(layer.role, 0.22)]
        case layers.Family():
            return [
                Pen("curve", light, dark, 2, "dashed" if index >= 5 else "solid")
                for index, (light, dark) in enumerate(FAMILY)
            ]
        case layers.Image():
            return [_image(layer)]
        case layers.Marker():
            return [_dots(layer.role, 11)]
        case layers.VLine() | layers.HLine() | layers.Diagonal():
            return [replace(_curve(layer.role), width=1.4)]
        case layers.PhaseCircle():
            ring = replace(_curve(Role.GUIDE), dash="solid")
            cells = replace(_dots(layer.role, 8), opacity=0.7)
            return [ring, _curve(Role.AFTER), cells, replace(_curve(Role.PRESENT), width=2.4)]
    return [_curve(layer.role)]
