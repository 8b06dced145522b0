import re
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cellfree._settings.declared import changed
from cellfree._study.config import validated
from cellfree._study.config_file import read_yaml
from cellfree.pipeline.plan import load_study
from support.networks import DATA, ROOT

CONFIG = """\
seed: 10
system:
  bandwidth_hz: 20000000
solver:
  tolerance: 0.00001
experiments:
  a:
    figure: cdf
    methods: [apg]
    realizations: 1000
    scenarios:
      - {aps: 10, users: 4, label: "Zürich 1.50"}
"""
GP_EXPERIMENT = """\
experiments:
  b: {figure: cdf, methods: gp, scenarios: {aps: 2, users: 2, gp_solver: abacus}}
"""


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("three.npy", np.full((3, 10, 4), 1e-10))
    np.save("pilots.npy", [0, 1, 2, 25])
    (tmp_path / "mine.py").write_text("def loss(distance_m, carrier_hz, slope=3): ...")

    def plan(text, encoding="utf-8"):
        (tmp_path / "config.yaml").write_bytes(text.encode(encoding))
        return load_study("config.yaml", {}).aggregate("a").task

    return plan


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("20000000", "20e6"),
        ("0.00001", "1e-5"),
        ("1000\n", "1e3\n"),
        ("seed: 10", "seed: 010\t# not octal"),
        ("[apg]", "APG"),
        ("cdf", "CDF"),
        ("\n", "\r\n"),
        ("\n", " \t\n"),
        ("seed: 10", "\ufeffseed:\xa010"),
        ("{aps: 10, users: 4,", "{users: 4, <<: {aps: 10},"),
    ],
)
def test_what_people_type(plan, clean, typed):
    assert plan(CONFIG.replace(clean, typed)) == plan(CONFIG)


def test_encodings(plan):
    assert plan(CONFIG, "utf-16") == plan(CONFIG)
    assert plan("# 5 µs\n" + CONFIG.replace("ü", "u"), "cp1252")["seed"] == 10
    with pytest.raises(SystemExit, match="'Zürich 1.50' are in doubt; save the file as UTF-8"):
        plan(CONFIG, "cp1252")
    with pytest.raises(SystemExit, match="not valid YAML: .* save the file as UTF-8"):
        plan(CONFIG.replace("Zürich", "表示"), "cp932")  # the second byte of 表 is a backslash


def test_a_grid_follows_the_schema_s_order_and_nested_lists_are_caps_per_user(plan):
    entry = "max_power_w: [1, [1, 2, 3, 4]], aps: [10, 20], users: 4, label: 1.50"
    scenarios = plan(CONFIG.replace('aps: 10, users: 4, label: "Zürich 1.50"', entry))["scenarios"]
    assert [(s["aps"], s["max_power_w"]) for s in scenarios] == [
        (10, 1),
        (10, [1, 2, 3, 4]),
        (20, 1),
        (20, [1, 2, 3, 4]),
    ]
    assert scenarios[0]["label"] == "1.50"


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("aps: 10", "aps: 10, method: gp", "method = 'gp': .* under 'methods'"),
        ("seed: 10", "seed: " + "[" * 5000, "nested too deeply"),
        ("aps: 10", "aps: 10, max_power_w: 1, max_power_dbm: 30", "not both"),
        ("seed:", "sead:", "sead = '10': unknown key; the nearest valid key is 'seed'"),
        ("bandwidth_hz", "bandwith", "system.bandwith = .*'bandwidth_hz'"),
        ("bandwidth_hz", "tau", "system.tau = .* belongs in 'solver'"),
        ("figure:", "figur:", "experiments.a.figur = 'cdf': .*'figure'"),
        ("figure: cdf", "figure: paired", "experiments.a.baseline: .* needs one of the methods"),
        ("figure: cdf", "baseline: best", "experiments.a.baseline = 'best': must be one of"),
        ("figure: cdf", "figure: cdf\n    color: tau", "experiments.a.color = 'tau': must be"),
        ("figure: cdf", "figure: cdf\n    y: aps", "experiments.a.y = 'aps': .* takes no y"),
        ("figure: cdf", "figure: coverage", "experiments.a.figure = 'coverage': .* stay in place"),
        ("figure: cdf", "metric: none.py:f", "experiments.a.metric: none.py: no such file"),
        ("[apg]", "[apg, exakt]", r"a.methods\[1\] = 'exakt': must be one of .* mean 'exact'"),
        ("[apg]", "[apg, APG]", "methods = .* twice"),
        ("[apg]", "[]", r"methods = \[\]: must not be empty"),
        ("aps: 10", "aps: 1.5", r"a.scenarios\[0\].aps = '1.5': must be a whole number from 1 to"),
        ("aps: 10", "aps: true", "aps = 'true': must be a whole number"),
        ("aps: 10", "aps: []", "must hold at least one value"),
        ("aps: 10,", "", "needs aps and users"),
        ("0.00001", "nan", "solver.tolerance = 'nan': must be a number from"),
        ("aps: 10", "aps: 10, split_power: maybe", "must be true or false"),
        ("aps: 10", "aps: 10, pilot_length: 200", "must be below coherence_length = 200"),
        ("aps: 10", "aps: 10, max_power_w: [[1, 2]]", "2 caps for 4 users"),
        ("aps: 10, users: 4", "aps: 1e5, users: 5000", "beyond the limits"),
        ("aps: 10", f"aps: {[*range(1, 99)]}, antennas: {[*range(1, 99)]}", "9,604 scenarios"),
        ("1000\n", "1e6\n    batch_size: 1\n", "2,000,000 jobs.* raise batch_size"),
        ("  a:", "  ../a:", "a name must be"),
        ("  a:", "  $(a):", "a name must be"),
        ("  a:", "  all:", "must not be that of a rule"),
        ("seed: 10", "seed: 10\nseed: 11", "line 2: 'seed' appears twice"),
        ("  tolerance", "\ttolerance", "line 5, column 1: .* indent with spaces"),
        ("\n  tolerance: 0.00001", " fast", "solver = 'fast': must be a mapping"),
        ("cdf", "validation", "needs simulated_blocks"),
        ("cdf", "sweep\n    x: tau", "a.x = 'tau': must be a setting that the scenarios vary"),
        ("aps: 10", "gain_file: none.csv", r"scenarios\[0\]: none.csv: no such file"),
        ("aps: 10", "gain_file: three.npy", "realizations = 1000: must be at most 3"),
        ("aps: 10", "aps: 9, gain_file: three.npy", "has 10 APs and 4 users"),
        ("aps: 10", "aps: 10, pilots_file: pilots.npy", "user 3 has pilot 25"),
        ("aps: 10", "aps: 10, serving_aps: 2, serving_file: x.csv", "not both"),
        ("aps: 10", "aps: 10, priority: [1, 2, 4]", r"cannot differ.*priority: \[\[1, 2, 4\]\]"),
        (
            "aps: 10",
            "aps: 10, max_power_w: [1, 1, 1, 1]",
            "cannot differ, as they are all the same",
        ),
        ("[apg]", "[{method: apg, combining: mr}]", r"in a scenario, as combining: \[mr, "),
        ("20000000", "[1e6, 2e6]", "system.bandwidth_hz = .* grid only in an entry of 'scenarios'"),
        ("[apg]", "[{method: apg, tolerance: [1, 2]}]", "grid only in an entry of 'scenarios'"),
        ("  bandwidth_hz", "  - bandwidth_hz", "system = .* no dash"),
        ("experiments:\n", GP_EXPERIMENT, "CLARABEL.*abacus"),
    ],
)
def test_one_short_message(plan, clean, typed, message):
    text = CONFIG.replace(clean, typed)
    with pytest.raises(SystemExit, match=f"^Error in config.yaml: .*{message}") as exit_info:
        plan(text)
    assert "\n" not in str(exit_info.value)


@pytest.mark.parametrize(
    ("clean", "typed", "key"),
    [
        ("methods:", "title: BAD\n    methods:", "experiments.a.title"),
        ("methods:", "names: {apg: BAD}\n    methods:", "experiments.a.names.apg"),
        ("seed: 10", "style: {names: {se: BAD}}", "style.names.se"),
        ("[apg]", "[exact, {method: apg, name: BAD}]", "experiments.a.methods.name"),
        ('"Zürich 1.50"', "BAD", "experiments.a.scenarios.label"),
    ],
)
def test_a_bad_formula_is_refused_before_any_job(plan, clean, typed, key):
    plain = CONFIG.replace(clean, typed).replace("BAD", r"'$\bm{x}$'")
    with_math = plain.replace("figure: cdf", "figure: cdf\n    math: true")
    with pytest.raises(SystemExit, match=rf"config.yaml: {key} = '\$\\bm.*Unknown symbol"):
        plan(with_math)
    assert plan(plain) == plan(with_math.replace("figure: cdf", "figure: none"))
    plan(with_math.replace(r"\bm", r"\mathbf"))


def test_planning_loads_matplotlib_only_for_a_formula(tmp_path, monkeypatch):
    def loads_it(title):
        config = CONFIG.replace("figure: cdf", f"figure: cdf\n    math: true\n    title: {title}")
        (tmp_path / "config.yaml").write_text(config, encoding="utf-8")
        script = (
            "import sys; from cellfree.pipeline.plan import load_study; "
            "load_study('config.yaml', {}); print('matplotlib' in sys.modules)"
        )
        return subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)

    monkeypatch.setenv("MPLBACKEND", "inline")  # as in a notebook
    assert (loads_it("5 $"), loads_it("$x$")) == ("False\n", "True\n")


def test_the_shipped_config_writes_out_the_real_defaults():
    shared = validated(read_yaml(ROOT / "config.yaml")).shared
    assert len(shared) > 18
    assert changed(shared) == {}


@pytest.mark.parametrize(
    ("typed", "warning"),
    [
        ("propagation: urban-micro, carrier_hz: [2e9, 28e9]", "carrier_hz .* urban-micro"),
        ("noise_power_w: 1e-13, noise_figure_db: 7", "noise_figure_db .* noise_power_w"),
        ("unit: db", "unit .* random networks"),
        (
            "gain_file: three.npy, axes: 'realization,ap,user', shadowing_db: 2",
            "shadowing_db .* a file of gains",
        ),
        ("tau: [1, 2]", "tau .* method apg"),
        ("max_power_w: [1, 2, 3, 4]", r"max_power_w lists 4 .*: \[\[1, 2, 3, 4\]\]"),
        ("max_power_dbm: [1, 2, 2, 1]", "max_power_dbm lists 4 values for 4 users.*"),
        ("max_power_w: [[1, 2, 3, 4]]", None),
        ("max_power_w: [1, 2, 3]", None),
        ("propagation: mine.py:loss, shadowing_db: [2, 4]", "shadowing_db .* mine.py:loss"),
        ("propagation: mine.py:loss, ap_height_m: [2, 4]", "ap_height_m .* mine.py:loss"),
        ("propagation: mine.py:loss, carrier_hz: [2e9, 4e9]", None),
        ("carrier_hz: 2e9, tolerance: 1e-3", None),
    ],
)
def test_an_ignored_setting_gets_one_warning(plan, capsys, typed, warning):
    plan(CONFIG.replace("aps: 10", f"aps: 10, {typed}").replace("1000\n", "3\n"))
    lines = capsys.readouterr().err.splitlines()
    assert len(lines) == bool(warning)
    assert all(re.fullmatch(rf"WARNING: experiments.a.scen.*: {warning}", line) for line in lines)


def test_following_the_advice_gives_each_user_a_priority(plan):
    text = CONFIG.replace("[apg]", "[exact]").replace("aps: 10", "aps: 10, priority: [1, 2, 4, 8]")
    with pytest.raises(SystemExit) as exit_info:
        plan(text)
    advice = str(exit_info.value).rpartition("write ")[2]
    (scenario,) = plan(text.replace("priority: [1, 2, 4, 8]", advice))["scenarios"]
    assert scenario["priority"] == [1, 2, 4, 8]


def test_a_sweep_that_every_method_overrides_is_refused(plan):
    text = CONFIG.replace("[apg]", "[{method: exact, target_se: 1}]")
    with pytest.raises(SystemExit, match="every method has a target_se of its own"):
        plan(text.replace("aps: 10", "aps: 10, target_se: [1, 2]"))


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("users: 4", "users: 4, slope: [2, 3]"),
        ("[apg]", "[{method: apg, slope: 2}]"),
        ("tolerance", "slope"),
        ("realizations", "slope"),
    ],
)
def test_an_option_outside_options(plan, clean, typed):
    text = CONFIG.replace("aps: 10", "aps: 10, propagation: mine.py:loss")
    with pytest.raises(SystemExit, match="option of mine.py:loss; write options: {slope: "):
        plan(text.replace(clean, typed))


def test_a_shared_option_that_nobody_takes_gets_a_warning(plan, capsys):
    text = CONFIG.replace("aps: 10", "aps: 10, propagation: mine.py:loss")
    plan(text.replace("tolerance: 0.00001", "options: {slop: 2}"))
    assert re.search("solver.options: .* 'slop'.*'slope'", capsys.readouterr().err)


def test_an_option_keeps_its_name_unless_the_dataset_has_that(plan, tmp_path):
    (tmp_path / "mine.py").write_text("def mine(network, slope, gap): ...")
    text = CONFIG.replace("[apg]", "[mine.py:mine]")
    task = plan(text.replace("aps: 10", "aps: 10, options: {slope: [1, 2], gap: [3, 4]}"))
    assert task["varied"] == ["option_gap", "slope"]


def test_the_first_release_s_config_still_loads(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert load_study(DATA / "format-1/config.yaml", {}).names() == ["fixture"]


def test_powers_in_dbm_beat_the_shared_ones_in_watts(plan):
    typed = "aps: 10, max_power_dbm: [0, [-10, 0, 10, 20]], noise_power_dbm: -90"
    text = CONFIG.replace("bandwidth_hz: 20000000", "max_power_w: 1\n  pilot_power_dbm: 20")
    first, second = plan(text.replace("aps: 10", typed))["scenarios"]
    assert_allclose([first[f"{p}_power_w"] for p in ("max", "pilot", "noise")], [1e-3, 0.1, 1e-12])
    assert_allclose(second["max_power_w"], [1e-4, 1e-3, 1e-2, 1e-1])


def test_the_shipped_config_gets_no_warning(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    load_study(ROOT / "config.yaml", {})
    assert capsys.readouterr().err == ""
