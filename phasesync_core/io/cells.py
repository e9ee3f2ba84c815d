"""Text that a spreadsheet shows as text."""


def text_cell(text: str) -> str:
    """`text` for a CSV cell, behind an apostrophe if a spreadsheet would take it for a formula."""
    risky = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if risky else text
