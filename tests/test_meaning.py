"""Small files whose meaning is easily missed. Each case runs in a folder of its own."""

import csv
import shlex
import tomllib
from pathlib import Path

import pytest

INPUTS = Path(__file__).parent / "inputs"
CASES = [
    case
    for name in ("meaning", "genes", "spelling", "labels", "tables")
    for case in tomllib.loads((INPUTS / f"{name}.toml").read_text("utf-8"))["case"]
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_file_means_what_its_author_meant(case, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in case["files"].items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    ran = cli(*shlex.split(case["run"]), "--json")
    assert ran.status == case.get("status", 0), ran.err
    assert case.get("says", "").lower() in ran.err.lower()
    for key, value in case.get("json", {}).items():
        assert ran.json[key] == value
    for key, count in case.get("count", {}).items():
        assert len(ran.json[key]) == count
    for name, text in case.get("contains", {}).items():
        assert text in Path(name).read_text()
    for name, columns in case.get("table", {}).items():
        rows = list(csv.DictReader(Path(name).read_text().splitlines(), delimiter="\t"))
        for column, values in columns.items():
            assert sorted(float(row[column]) for row in rows) == values
