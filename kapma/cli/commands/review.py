"""`kapma review` and `kapma labels`."""

import socket
from pathlib import Path
from typing import Annotated

import typer

from kapma.archive import settings
from kapma.cli.options import DbOption, text_option
from kapma.cli.output import tell, whole_file
from kapma.jobs.files import open_archive
from kapma.jobs.labels import lapsed_labels, sample_files
from kapma.models import KapmaError


def review(
    db: DbOption,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
    allow_host: Annotated[
        list[str] | None, text_option("A name under which your firm's proxy serves the desk.", "NAME")
    ] = None,
    user_header: Annotated[
        str | None, text_option("Take the reviewer's name from this header, which your proxy must set.", "HEADER")
    ] = None,
    second_approval: Annotated[
        bool | None,
        typer.Option(
            "--second-approval/--no-second-approval",
            help="Corrected values need a second person's approval. The archive remembers it.",
            show_default=False,
        ),
    ] = None,
) -> None:
    """Serve the review desk on this machine, until Ctrl-C.

    kapma review --db archive.db
    """

    import uvicorn

    from kapma.review import create_app

    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise KapmaError(
            "port_taken", f"Port {port} cannot be used ({error.strerror}). Choose another with --port."
        ) from None
    # Only now, so that a desk which cannot start changes no setting.
    with listener:
        app = create_app(db, hosts=allow_host or (), second_approval=second_approval, user_header=user_header)
        with open_archive(db) as store:
            needs_two = settings.second_approval(store)
        tell(f"The review desk is at http://127.0.0.1:{listener.getsockname()[1]}/ (Ctrl-C stops it).")
        if needs_two:
            tell("Second approval is on for this archive, and stays on until --no-second-approval.")
        elif second_approval is False:
            tell("Second approval is off for this archive, and stays off until --second-approval.")
        if user_header:
            tell(f"Reviewers' names are taken from the header {user_header}.")
        uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])


def labels(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it does not exist.")],
    db: DbOption,
) -> None:
    """Export approved notices as documents with label files, for `kapma validate`.

    kapma labels my-samples/ --db archive.db
    """

    count, kept = 0, 0
    with open_archive(db) as store:
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in sample_files(store):
            path = folder / name
            count += name.endswith(".json")
            if not path.exists():
                with whole_file(path) as file:
                    file.write(data)
            elif path.read_bytes() != data:
                kept += 1
                tell(f"{path} differs from the archive and was kept. Delete it to export it again.")
        for name, state in lapsed_labels(store):
            if (folder / name).exists():
                kept += 1
                tell(f"{folder / name} labels a notice that is {state}. Delete it and its document.")
    tell(f"{count} approved notices are in {folder}." + (f" Score them with: kapma validate {folder}" if count else ""))
    raise typer.Exit(bool(kept))
