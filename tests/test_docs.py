"""The manual says what the product does."""

import inspect
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
import yaml

import pnr
from docs.generate import generated, settings
from pnr.cli.main import main
from tests.documented_tables import check_tables, common_columns, entries, entries_of
from tests.studies import ROOT, finished, publish_jobs, write_study

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?ms)^(<!-- not run: [^\n]+-->\n+)?```(\w*)(?: title=\"([^\"]+)\")?\n(.*?)^```$")
ENV = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def steps(page):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    return [
        (kind, title, code) for skip, kind, title, code in blocks if not skip and (title or kind in ("sh", "python"))
    ]


def smaller_default_study():
    """Return the default study with all its sites and analyses, but two scenarios, merged trips and short proofs."""
    # A job is named for its files' paths. These are the same in every copy of the checkout, so its jobs stay done.
    study = yaml.safe_load((ROOT / "config/default.yaml").read_text("utf-8").replace("generated:", "config/generated/"))
    normal, snow, failure = study["scenarios"]
    study["scenarios"] = [normal, snow | {"probability": snow["probability"] + failure["probability"]}]
    study["traffic"] = {"zones": 10, "gap": 1e-3}
    study["trips"]["merge"] = {"origins": 20, "destinations": 2}
    study["solve"] |= {"effort": 0.002, "gap": 0.2}
    return study


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """What a newcomer has after `make run`."""
    folder = tmp_path_factory.mktemp("checkout")
    for name in ("config", "pnr", "profiles", "workflow"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    study = smaller_default_study()
    write_study(folder, study, "config/default.yaml")
    publish_jobs(study, folder)
    return folder


def apply_diff(path, diff):
    lines = diff.splitlines(keepends=True)
    before, after = ("".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
    text = path.read_text("utf-8")
    assert text.count(before) == 1
    path.write_text(text.replace(before, after), encoding="utf-8")


def run_command(line, folder):
    """Run a line of shell. The commands of `pnr` run in this process, which has its imports and kernels loaded."""
    program, *arguments = shlex.split(line, comments=True)
    if program == "pnr" and arguments[0] != "run":
        assert main(arguments) == 0
    else:
        finished(["bash", "-euo", "pipefail", "-c", line], folder, env=ENV)


@pytest.mark.parametrize("page", [page for page in PAGES if steps(page)], ids=lambda page: page.name)
def test_the_commands_and_code_of_a_page_run(page, checkout, tmp_path, monkeypatch):
    folder = shutil.copytree(checkout, tmp_path / "checkout")
    monkeypatch.chdir(folder)
    edits_the_package = any(kind == "diff" for kind, _, _ in steps(page))
    variables = {}
    for kind, title, code in steps(page):
        if kind == "diff":
            apply_diff(folder / title, code)
        elif title:
            (folder / title).parent.mkdir(parents=True, exist_ok=True)
            (folder / title).write_text(code, encoding="utf-8")
        elif kind == "sh":
            for line in code.splitlines():
                run_command(line, folder)
        elif edits_the_package:
            finished([sys.executable, "-c", code], folder, env=ENV)
        else:
            exec(code, variables)


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", BLOCK.sub("", page.read_text("utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


def test_every_table_that_the_code_names_is_on_the_page_of_tables():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "pnr").rglob("*.py"))
    # The brief's table is drawn, and written to no file.
    names = set(re.findall(r'\bTable\(\s*"(\w+)"', source)) - {"brief_lots"}
    assert "lots" in names
    assert sorted(name for name in names if not entries_of(name)) == []


def test_the_common_columns_of_the_tables_are_defined_and_used():
    assert {column for entry in entries() for column in entry.common} == common_columns()


@pytest.mark.parametrize(
    ("table", "header", "message"),
    [
        ("sweep_3", "at costs.fare,riders,new,newer", "the columns ['new', 'newer'] of the table sweep_3"),
        ("comparison_1", "Budget share,method,new", "the columns ['new'] of the table comparison_1"),
        ("dropoffs", "site,capacity", "the columns ['capacity'] of the table dropoffs"),
        ("new", "site", "the table new, with the columns ['site']"),
    ],
)
def test_a_table_or_column_that_the_page_lacks_is_named(table, header, message, tmp_path):
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables" / f"{table}.csv").write_text(f"{header}\n")
    with pytest.raises(AssertionError, match=re.escape(message)):
        check_tables(tmp_path)


def test_the_generated_files_are_current():
    stale = [name for name, text in generated().items() if (ROOT / name).read_text("utf-8") != text]
    assert stale == [], "run `make docs`"


@pytest.mark.parametrize("name", [name for name in pnr.__all__ if callable(getattr(pnr, name))])
def test_every_public_parameter_is_described_and_on_the_librarys_page(name):
    public = getattr(pnr, name)
    assert f"::: pnr.{name}\n" in next(page for page in PAGES if page.name == "library.md").read_text("utf-8")
    if public is pnr.InputError:
        return
    owners = [owner for owner in getattr(public, "__mro__", [public]) if owner.__module__.startswith("pnr")]
    source = "".join(map(inspect.getsource, owners))
    in_docstring = re.findall(r"(?m)^ +\**(\w+): ", "\n".join(owner.__doc__ or "" for owner in owners))
    under_field = re.findall(r'(?m)^    (\w+): .*\n    """', source)
    parameters = [parameter for parameter in inspect.signature(public).parameters if not parameter.startswith("_")]
    assert [parameter for parameter in parameters if parameter not in in_docstring + under_field] == []


def test_every_parameter_of_a_method_on_the_librarys_page_is_described():
    hidden = "|".join(re.findall(r'"!([^"]+)"', (ROOT / "mkdocs.yml").read_text("utf-8")))
    classes = [public for name in pnr.__all__ if inspect.isclass(public := getattr(pnr, name))]
    parameters = {
        f"{owner.__name__}.{name}({parameter})": f" {parameter}: " in (method.__doc__ or "")
        for owner in classes
        for name, method in inspect.getmembers(owner, lambda one: inspect.isfunction(one) or inspect.ismethod(one))
        if method.__module__.startswith("pnr") and not re.search(hidden, name)
        for parameter in inspect.signature(method).parameters
        if parameter != "self"
    }
    assert "Instance.only(scenario)" in parameters
    assert [name for name, is_described in parameters.items() if not is_described] == []


def test_the_settings_page_gives_the_newest_default_and_the_page_of_versions_all():
    pages = generated()
    assert "\n- `access_minutes` (`20`)" in pages["docs/reference/settings.md"]
    assert "| `limits.access_minutes` | `10` | `20` | `20` |" in pages["docs/reference/versions.md"]


def test_the_settings_page_sets_the_main_keys_apart_and_names_every_key():
    page = settings.page()
    main, advanced = page.split("### `costs`\n")[1].split("###")[0].split("*Advanced:*")
    assert "**`fare`**" in main
    assert "`walk_kmh`" in advanced
    keys = {key for model in settings.schema()["$defs"].values() for key in model.get("properties", {})}
    assert sorted(key for key in keys if f"`{key}`" not in page) == []
