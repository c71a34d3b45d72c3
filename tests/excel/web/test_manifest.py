"""The manifest and the function metadata, by Microsoft's own tools; and the page's own checks."""

import json
import re
import subprocess
from io import BytesIO
from xml.etree import ElementTree

import pytest
from PIL import Image

from allsubsets_excel.functions import FUNCTIONS
from allsubsets_excel.web.installation import Settings
from allsubsets_excel.web.manifest import ADDIN_ID, function_metadata, manifest, with_web_names
from tests.excel.web.support import NPM_PROJECT, node_module
from tests.support import program

MANIFEST = manifest(Settings(20_123, "secret"))
ORIGIN = "https://localhost:20123"


def node(*arguments):
    command = [program("node"), *arguments]
    done = subprocess.run(command, cwd=NPM_PROJECT, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_scripts_type_check_and_are_formatted():
    assert node(node_module("typescript", "bin", "tsc")) == ""
    folders = ("allsubsets_excel/web/static", "../tests/excel/web")
    prettier = (node_module("prettier", "bin", "prettier.cjs"), "--config", "package.json")
    assert node(*prettier, "--list-different", *folders) == ""


def test_microsofts_reader_understands_the_manifest(tmp_path):
    (tmp_path / "manifest.xml").write_text(MANIFEST, encoding="utf-8")
    # Only the reader is loaded: the package's front door also loads its usage reporting.
    reader = node_module("office-addin-manifest", "lib", "manifestHandler", "manifestHandlerXml.js")
    script = (
        "new (require(process.argv[1]).ManifestHandlerXml)(process.argv[2]).parseManifest()"
        ".then((it) => console.log(JSON.stringify(it)))"
    )
    read = json.loads(
        node("--input-type=commonjs", "-e", script, reader, tmp_path / "manifest.xml")
    )
    assert (read["id"], read["hosts"]) == (ADDIN_ID, ["Workbook"])
    assert (read["officeAppType"], read["permissions"]) == ("TaskPaneApp", "ReadWriteDocument")
    assert read["defaultSettings"]["sourceLocation"] == f"{ORIGIN}/pane.html?token=secret"
    assert re.fullmatch(r"[1-9]\d*(\.\d+){0,3}", read["version"])


@pytest.mark.slow
def test_all_that_the_manifest_names_exists(client):
    root = ElementTree.fromstring(MANIFEST)
    resources = {it.get("id"): it.get("DefaultValue") for it in root.find(".//{*}Resources").iter()}
    assert {it.get("resid") for it in root.iter()} == set(resources)
    for url in re.findall(f'"{ORIGIN}([^"]*)"', MANIFEST):
        assert client.get(url).status_code == 200, url
    for icon in root.iterfind(".//{*}Icon/{*}Image"):
        picture = client.get(resources[icon.get("resid")].removeprefix(ORIGIN)).content
        assert Image.open(BytesIO(picture)).size == (int(icon.get("size")),) * 2
    assert client.get("/functions.json").headers["access-control-allow-origin"] == "*"


def test_the_metadata_is_what_microsofts_generator_makes_of_the_definitions(tmp_path):
    ours = function_metadata()["functions"]
    source = ""
    for function, entry in zip(FUNCTIONS.values(), ours, strict=True):
        names = [it.name for it in function.arguments]
        tags = [f"@customfunction {function.name} {entry['name']}", "@requiresParameterAddresses"]
        for it in function.arguments:
            tags.append(
                f"@param {{any[][]}} {f'[{it.name}]' if it.optional else it.name} {it.help}"
            )
        tags += ["@param {CustomFunctions.CancelableInvocation} call", "@returns {any[][]}"]
        comment = "\n * ".join(["/**", with_web_names(function.help), *tags])
        source += f"{comment}\n */\nfunction {function.name}({', '.join(names)}, call) {{}}\n"
    (tmp_path / "functions.js").write_text(source, encoding="utf-8")
    script = (
        "const { parseTree } = require(process.argv[1]), file = process.argv[2];"
        "console.log(JSON.stringify(parseTree(require('fs').readFileSync(file, 'utf8'), file)))"
    )
    parser = node_module("custom-functions-metadata", "lib", "parseTree.js")
    made = json.loads(
        node("--input-type=commonjs", "-e", script, parser, tmp_path / "functions.js")
    )
    assert [error for extra in made["extras"] for error in extra["errors"]] == []
    for entry in made["functions"]:
        entry["result"].setdefault("type", "any")
    assert made["functions"] == ours
    assert not any(re.fullmatch(r".{,2}|[A-Z]{1,3}\d+", entry["name"]) for entry in ours)


def test_help_names_the_formulas_as_they_are_typed_here():
    described = [
        part["description"]
        for function in function_metadata()["functions"]
        for part in (function, *function["parameters"])
    ]
    assert [text for text in described if "APS_" in text] == []
    assert any("APS.TABLE" in text for text in described)
