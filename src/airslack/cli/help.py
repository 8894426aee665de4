"""Help that groups the commands by task, and shows what to type in place of Python's types."""

from typing import Any

from typer.core import TyperArgument, TyperGroup

_PLACEHOLDERS = {"int": "N", "float": "NUMBER", "str": "TEXT", "path": "PATH"}
TASKS = {
    "Get a day": ("demo", "import", "generate", "demand"),
    "Plan it": ("solve", "serve", "tradeoff", "check"),
    "Understand a plan": ("report", "airlines", "explain", "compare", "advise", "critical"),
    "Fly it": ("simulate", "replay"),
    "Do research": ("study", "export", "reproduce"),
}


class _Argument(TyperArgument):
    """Its name says it all."""

    def display_type_rich(self, ctx: Any) -> None:
        return None

    def get_usage_pieces(self, ctx: Any) -> list[str]:
        name = self.metavar or self.name.upper()
        return [name if self.required else f"[{name}]"]


class Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        widest = max(len(name) for names in TASKS.values() for name in names)
        for task, names in TASKS.items():
            with formatter.section(task):
                formatter.write_dl(
                    [(name.ljust(widest), self.get_command(ctx, name).short_help) for name in names]
                )

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        command: Any = super().get_command(ctx, cmd_name)
        if command is None:
            return None
        command.short_help = " ".join(command.help.split()).partition(". ")[0].rstrip(".") + "."
        for parameter in command.params:
            if isinstance(parameter, TyperArgument):
                parameter.__class__ = _Argument  # typer has no way to ask for a class
            elif parameter.metavar is None:
                kind = parameter.display_type(ctx).strip("<]>").removeprefix("list[")
                parameter.metavar = _PLACEHOLDERS.get(kind.removesuffix(" range").lower(), kind)
        return command
