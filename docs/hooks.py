"""For MkDocs: the home page is the README, and the command reference is each command's own help."""

import contextlib
import io
import os
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

from rands.cli.app import build, main


def on_files(files: Any, config: Any) -> None:
    readme = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    if page.file.src_uri == "commands.md":
        os.environ["COLUMNS"] = "100"
        for command in build().registered_commands:
            with contextlib.redirect_stdout(text := io.StringIO()), contextlib.suppress(SystemExit):
                main([str(command.name), "--help"])
            markdown += f"\n## rands {command.name}\n\n```text\n{text.getvalue()}```\n"
    return markdown
