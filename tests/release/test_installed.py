"""The product, built from a git URL into a wheel, runs its main job outside the checkout."""

import ast
import html
import json
import os
import re
import shutil
import site
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions

import httpx
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.fixtures.people import PASSWORD
from tests.fixtures.processes import eventually, service_missing
from tests.pages import values
from tests.shared import DATA, ROOT

PACKAGES = ("api", "fleet", "reliability_core")
PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    if "No matching distribution found for hatchling" in result.stderr:
        service_missing("pip cannot fetch the build backend")
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def files_in(*folders):
    found = (path for folder in folders for path in (ROOT / folder).rglob("*"))
    return [path.relative_to(ROOT) for path in found if path.is_file() and "__pycache__" not in path.parts]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """From a repository of its own, so that uncommitted work is tested too."""
    folder = tmp_path_factory.mktemp("build")
    source = shutil.copytree(ROOT, folder / "source", ignore=shutil.ignore_patterns(".*", "__pycache__"))
    shutil.copy(ROOT / ".gitignore", source)
    plain = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")
    for step in ("init", "add --all", "commit --message all"):
        run(*git, *step.split(), cwd=source, env=plain)
    run(*PIP, "wheel", "--no-deps", "--wheel-dir", folder, f"git+{source.as_uri()}", env=plain)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_the_code_templates_and_static_files_and_nothing_else(wheel):
    wanted = {path.as_posix() for path in files_in(*PACKAGES)}
    wanted |= {f"fleet/{path.as_posix()}" for path in files_in("templates", "static")}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == wanted
    assert {f"{package}/py.typed" for package in PACKAGES} <= wanted


def test_the_installed_copy_runs_the_main_job(wheel, new_installation, tmp_path):
    target, installation = tmp_path / "installed", new_installation()
    run(*PIP, "install", "--no-deps", "--no-index", "--target", target, wheel)
    # -S reads no .pth file, so an editable checkout cannot stand in for what the wheel lacks.
    python = [sys.executable, "-S"]
    installation.env["PYTHONPATH"] = os.pathsep.join([str(target), *site.getsitepackages()])
    installation.program = [*python, str(target / "bin" / "fleet-reliability")]
    for package in PACKAGES:
        where = f"from importlib.util import find_spec; print(find_spec('{package}').origin)"
        assert run(*python, "-c", where, env=installation.env, cwd=tmp_path).startswith(str(target))
    do_the_main_job(installation)


def do_the_main_job(installation):
    fleet = DATA / "fleets" / "depot"
    for kind in ("vehicles", "failures", "maintenance", "downtime"):
        installation.run("import_records", kind, fleet / f"{kind}.csv")
    installation.serve()
    [check] = json.loads((fleet / "expected.json").read_text())["checks"]
    with installation.api("viewer") as api:
        eventually(lambda: not api.get("readiness/").json()["stale"])
        reply = api.get("readiness/", params=check["query"]).json()
    assert {key: reply[key] for key in check["expected"]} == pytest.approx(check["expected"])

    with httpx.Client(base_url=installation.url, follow_redirects=True, timeout=60) as browser:
        link = eventually(lambda: re.search(r"one-time link: (\S+)", installation.log("serve")))[1]
        submit(browser, link, username="ann", password1=PASSWORD, password2=PASSWORD)
        submit(browser, "/set-up/", time_zone="UTC", distance_unit="km", currency="EUR")
        overview = browser.get("/", params=check["query"])
        assert values(overview)["Technical readiness α_T"] == "83.1 %"
        pages = overview.text + browser.get("/api/v1/docs/").text + browser.get("/admin/").text
        assets = set(re.findall(r'(?:<link[^>]* href| src| data-chart)="([^"]+)"', pages))
        for needed in ("site.css", "site.js", "charts.js", "htmx", "plotly", "swagger-ui"):
            assert any(needed in address for address in assets), needed
        for address in assets:
            asset = browser.get(html.unescape(address)).raise_for_status()
            assert re.match("text/css|text/javascript|image/", asset.headers["Content-Type"]), address


def submit(browser, address, **fields):
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', browser.get(address).text)[1]
    assert browser.post(address, data=fields | {"csrfmiddlewaretoken": token}).raise_for_status().history


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_what_the_product_imports_is_declared_and_pinned():
    """The test above borrows the developer's libraries, which would hide a missing one."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = {canonicalize_name(each.name): each for each in map(Requirement, project["dependencies"])}
    pins = re.findall(r"^(\S+)==(\S+)", (ROOT / "requirements" / "run.txt").read_text(), re.M)
    for name, requirement in declared.items():
        versions = [version for pinned, version in pins if pinned == name]
        assert versions, f"{name} is not in requirements/run.txt"
        assert all(version in requirement.specifier for version in versions), name

    modules = [ROOT / path for path in files_in(*PACKAGES) if path.suffix == ".py"]
    names = {name for path in modules for name in imported_names(path)} - {
        *sys.stdlib_module_names,
        *PACKAGES,
    }
    providers = packages_distributions()
    undeclared = {
        name for name in names if not declared.keys() & map(canonicalize_name, providers.get(name, ()))
    }
    assert undeclared <= {"kombu", "django_stubs_ext"}  # Celery's own; read only by mypy
