"""What was written against a release still works. `tools/surface.py` records each release."""

import json

import pytest

from helpers import ROOT
from manual import SURFACE, run_examples

RELEASES = {x.stem: json.loads(x.read_text()) for x in (ROOT / "tests/fixtures/released").iterdir()}
PAGES = {
    f"{version} {page}": blocks
    for version, release in RELEASES.items()
    for page, blocks in release["examples"].items()
}


@pytest.mark.slow
def test_no_name_flag_or_json_key_is_gone():
    for kind, present in SURFACE["surface"]().items():
        for release in RELEASES.values():
            assert len(release[kind]) > 50
            assert sorted(set(release[kind]) - set(present)) == []


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_the_examples_of_its_manual(page, cli, tmp_path):
    run_examples(PAGES[page], cli, tmp_path)
