"""`phasesync list`."""

import shutil
import textwrap

import click

from phasesync_core.experiments.kinds import Setting
from phasesync_core.experiments.registry import experiment, groups
from phasesync_core.experiments.settings import Settings


def _described(setting: Setting, settings: type[Settings]) -> str:
    def brief(value: object) -> str:
        return textwrap.shorten(setting.write(value), 30, placeholder="…") or "none"

    default = f"{brief(setting.default)} {setting.unit}".strip()
    if setting.follows:
        leader, by_value = setting.follows
        others = [f"{brief(value)} for {leader}={key}" for key, value in by_value.items()]
        default += f" ({'; '.join(others)})"
    conditions = [
        f"; only with {other}={' or '.join(map(settings.setting(other).write, wanted))}"
        for other, wanted in setting.when.items()
        if set(wanted) != set(getattr(settings.setting(other), "options", ()))
    ]
    return f"Default {default}; {setting.allowed}{''.join(conditions)}. {setting.help}"


@click.command("list")
@click.argument("name", required=False)
def listing(name: str | None) -> None:
    """List the experiments, or one's settings and results."""
    text = click.HelpFormatter(width=min(shutil.get_terminal_size((100, 24)).columns, 110))
    if name is None:
        for group in dict.fromkeys(groups().values()):
            with text.section(group.capitalize()):
                names = [name for name, its_group in groups().items() if its_group == group]
                text.write_dl([(name.ljust(22), experiment(name).title) for name in names])
    else:
        chosen = experiment(name)
        text.write_text(f"{name}: {chosen.title}")
        with text.section("Settings"):
            declared = chosen.settings.declared()
            text.write_dl([(k, _described(s, chosen.settings)) for k, s in declared.items()])
        with text.section("Results"):
            outputs = chosen.outputs.items()
            text.write_dl([(k, o.label + (f" ({o.unit})" if o.unit else "")) for k, o in outputs])
    click.echo(text.getvalue(), nl=False)
