from cellfree._cli.main import main
from support.networks import ROOT


def test_init_copies_the_repository_s_study_and_can_be_repeated(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert main(["init", str(tmp_path)]) == main(["init", str(tmp_path)]) == 0
    for name in ("Snakefile", "config.yaml", "workflow/rules/optimize.smk", "examples/munich.csv"):
        assert (tmp_path / name).read_bytes() == (ROOT / name).read_bytes()
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_init_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "config.yaml").write_text("mine")
    assert main(["init", str(tmp_path)]) == 1
    assert "config.yaml already exists" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
