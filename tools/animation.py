"""Record the README's animation from the running dashboard: `make pictures`."""

import io

from PIL import Image

from tests.browser.driving import ROOT, Tab, chromium, serving

_WINDOW = (1280, 680)
_WIDTH = 960
# Each scene: an address, and the pixels by which its first slider is dragged from frame to frame.
_SCENES = {
    "experiment=step-current&rate_after=22": [5] * 12,
    "experiment=poisson-density&kick=0.3": [6] * 12,
    "experiment=gap-junction&g=0.5&u0=0.5": [5] * 14,
}


def _frame(tab: Tab) -> Image.Image:
    picture = Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB")
    return picture.resize((_WIDTH, _WIDTH * _WINDOW[1] // _WINDOW[0]), Image.Resampling.LANCZOS)


def main() -> None:
    frames, milliseconds = [], []
    with serving() as server, chromium() as browser:
        tab = Tab(browser, server, _WINDOW)
        for query, moves in _SCENES.items():
            page = tab.open(f"{query}&theme=light").page
            box = page.locator(".noUi-handle").first.bounding_box()
            x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
            page.mouse.move(x, y)
            page.mouse.down()
            scene = []
            for move in moves:
                x += move
                with tab.redrawing():
                    page.mouse.move(x, y)
                page.wait_for_timeout(200)
                scene.append(_frame(tab))
                milliseconds.append(170)
            page.mouse.up()
            milliseconds[-1] = 1200
            # With one palette a scene, the file holds only what changes from frame to frame.
            palette = scene[-1].quantize(255, Image.Quantize.FASTOCTREE)
            frames += [f.quantize(palette=palette, dither=Image.Dither.NONE) for f in scene]
    first, *rest = frames
    path = ROOT / "docs" / "dashboard.gif"
    first.save(path, save_all=True, append_images=rest, duration=milliseconds, loop=0)


if __name__ == "__main__":
    main()
