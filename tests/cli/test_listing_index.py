import subprocess
import sys

from optiresp.cli import catalogue
from optiresp.study.file.shipped import shipped_studies
from optiresp.study.file.yaml_file import read_document


def test_the_index_says_what_the_parts_say():
    stored = catalogue._INDEX.read_text(encoding="utf-8")
    assert stored == catalogue._index_text(), "run: python -m docs.write_reference"


def test_a_studys_description_is_the_one_in_its_whole_file():
    whole = {name: read_document(path).content for name, path in shipped_studies().items()}
    assert catalogue._studies() == {
        name: each.get("description", "") for name, each in whole.items()
    }


def test_listing_imports_no_heavy_library():
    program = (
        "import sys; from optiresp.cli.catalogue import listing; listing(None, 80)\n"
        "assert not {'sklearn', 'pandas', 'scipy.stats', 'optuna'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
