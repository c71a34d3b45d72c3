"""The subcommands of `allsubsets-excel`. Each imports what it needs, so that --help is quick."""

from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from allsubsets.errors import InputError
from allsubsets.frontend.progress import watched
from allsubsets.frontend.terminal import show
from allsubsets.frontend.workbooks import write_atomically

app = typer.Typer(
    help="Install, check and serve the Excel add-ins of allsubsets.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


@app.command()
def install(
    web: Annotated[
        bool, typer.Option("--web", help="Install the Office.js add-in, which needs no macros.")
    ] = False,
    no_compile: Annotated[
        bool, typer.Option("--no-compile", help="Leave compiling to 'compile', or the first run.")
    ] = False,
) -> None:
    """Install the add-in for this user, and compile its code."""
    next_steps = "Done."
    if web:
        from allsubsets_excel.web import install as web_addin

        web_addin.install(_confirm, show)
    else:
        from allsubsets_excel.desktop import install as desktop

        for path in desktop.install():
            show(f"Installed {path}")
        next_steps = desktop.next_steps()
    if not no_compile:
        compile_kernels()
    show(next_steps)


@app.command("compile")
def compile_kernels() -> None:
    """Compile the numerical code, so that first runs are quick."""
    from allsubsets.frontend.results import warm_up

    show("Compiling, so that the first run is quick. This can take a few minutes.")
    watched(warm_up)
    show("Compiled.")


@app.command()
def uninstall() -> None:
    """Remove both add-ins. Workbooks and the Python package stay."""
    from allsubsets_excel.desktop import install as desktop
    from allsubsets_excel.web import install as web_addin

    removed, had_web = desktop.uninstall(), web_addin.installed()
    for path in removed:
        show(f"Removed {path}")
    web_addin.uninstall(show)
    if not (removed or had_web):
        show("No add-in is installed.")


@app.command()
def doctor() -> None:
    """Check each link from Excel to Python, and say how to mend it."""
    from allsubsets_excel.desktop import doctor as desktop_doctor
    from allsubsets_excel.desktop import install as desktop
    from allsubsets_excel.web import install as web_addin

    has_web = web_addin.installed()
    wants_desktop = desktop.installed() or (desktop.is_supported() and not has_web)
    if not (has_web or wants_desktop):
        show("No add-in is installed. On this system, use 'allsubsets-excel install --web'.")
        raise typer.Exit(1)
    failed = 0
    for check in chain(
        desktop_doctor.checks() if wants_desktop else (), web_addin.checks() if has_web else ()
    ):
        show(str(check))
        failed += not check.ok
    show(f"\n{failed} of the checks failed." if failed else "\nEvery check passed.")
    raise typer.Exit(1 if failed else 0)


@app.command()
def build(
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="OUT.xlam", help="The file to write.")
    ],
) -> None:
    """Write the desktop add-in without installing it. It works with this Python only."""
    from allsubsets_excel.desktop.build import xlam_bytes
    from allsubsets_excel.desktop.places import this_runtime

    if output.suffix.lower() != ".xlam":
        raise InputError(f"Excel loads an add-in only if its name ends in .xlam, not '{output}'.")
    write_atomically(output, xlam_bytes(this_runtime()))
    show(f"Wrote {output}")


@app.command()
def serve(
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="N", help="The port to listen on.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open the page.")] = False,
) -> None:
    """Start the local server for the page and the task pane."""
    from allsubsets_excel.web.server import serve

    serve(port, not no_browser)


def _confirm(question: str) -> bool:
    try:
        return typer.confirm(question)
    except typer.Abort:  # There is no one to answer.
        raise InputError("The question was not answered, so the install stopped there.") from None
