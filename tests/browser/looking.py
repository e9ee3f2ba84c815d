"""What a tab shows, read from the browser."""

_DRAWN = """() => Bokeh.documents.slice(1).flatMap(document => document.roots()[0].renderers)
    .filter(renderer => renderer.visible && (renderer.name === "ghost") === %s)
    .map(({data_source: {data}}) => [...(data.image?.[0] ?? data.y)]
        .reduce((sum, y, index) => sum + (Number.isFinite(y) ? y * (index + 1) : 0), 0))"""

_CLIPPED = """() => {
    const found = [];
    if (document.documentElement.scrollWidth > innerWidth) found.push("the page scrolls sideways");
    const boxes = [...document.querySelectorAll(".card, .readout, .heading, .tile, .about section")]
        .filter(box => box.checkVisibility());
    for (const box of boxes) {
        const mine = box.getBoundingClientRect();
        const name = box.textContent.trim().slice(0, 30);
        if (box.scrollWidth > box.clientWidth + 1) found.push(`${name} overflows`);
        for (const neighbour of boxes.filter(each => each !== box)) {
            const other = neighbour.getBoundingClientRect();
            const apart = mine.right <= other.left + 1 || other.right <= mine.left + 1
                || mine.bottom <= other.top + 1 || other.bottom <= mine.top + 1;
            if (!apart) found.push(`${name} overlaps a neighbour`);
        }
    }
    return found;
}"""


def curves(tab):
    """A checksum of each curve, set of markers and image that is drawn."""
    return tab.page.evaluate(_DRAWN % "false")


def ghosts(tab):
    return tab.page.evaluate(_DRAWN % "true")


def clipped(tab):
    return tab.page.evaluate(_CLIPPED)


def entry(tab, label):
    return tab.page.get_by_role("textbox", name=label)


def type_into(tab, label, text):
    with tab.redrawing():
        entry(tab, label).fill(text)
        entry(tab, label).press("Enter")


def download(tab, file_format):
    tab.page.click("#export summary")
    with tab.page.expect_download() as started:
        tab.page.click(f"[data-export={file_format}]")
    return started.value.path()
