import json
import sys
import traceback

import pytest
from support import run

import fastswarm as fs
from fastswarm._cli import main
from fastswarm._cli.parser import parsed
from fastswarm._cli.variables import space_of
from fastswarm._problem.bounds import domain_of


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "model_constants.py").write_text("CENTRE = 1.5\n")
    (tmp_path / "model.py").write_text(
        "from model_constants import CENTRE\n"
        "def cost(x): return sum((x - CENTRE) ** 2)\n"
        "def undefined(x): return float('nan')\n"
        "def broken(x): raise ValueError('mine')\n"
    )


def test_a_built_in_function_as_a_module():
    printed = run(
        [sys.executable, "-m", "fastswarm", "minimize", "rastrigin", "--dim", 3, "--seed", 1]
    )
    func = fs.functions.rastrigin
    assert printed.strip() == str(fs.minimize(func, func.bounds(3), rng=1)).strip()


@pytest.mark.parametrize(
    ("options", "x"),
    [
        ("--bounds=-5:5 --dim 4", [1.5] * 4),
        ("--bounds=-1:1,0:9 --maxfev 1e3 --workers 2", [1, 1.5]),
    ],
)
def test_a_function_in_a_file(model, capsys, options, x):
    assert main(f"minimize model.py:cost --json --seed 1 {options}".split()) == 0
    assert json.loads(capsys.readouterr().out)["x"] == pytest.approx(x, abs=1e-5)


def test_json_stays_valid_when_nothing_is_finite(model, capsys):
    assert main(["minimize", "model.py:undefined", "--bounds=0:1", "--maxiter=1", "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["fun"] is None


def test_an_error_in_the_users_code_keeps_its_traceback(model):
    with pytest.raises(ValueError, match="mine"):
        main(["minimize", "model.py:broken", "--bounds=0:1"])


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("minimize rastrigen", "must be one of ackley"),
        ("minimize booth --dim 3", "must be 2, got 3"),
        ("minimize model.py:cost", "needs --bounds"),
        ("minimize model.py", "model.py:NAME"),
        ("minimize model.py:kost --bounds=0:1", "it has: cost"),
        ("minimize missing.py:cost --bounds=0:1", "missing.py"),
        ("minimize sphere --bounds=0,1", "LOW:HIGH"),
        ("minimize sphere --bounds=0:1,0:1 --dim 3", "fit 2 ranges, got 3"),
    ],
)
def test_bad_input(model, capsys, command, message):
    assert main(command.split()) == 2
    assert message in capsys.readouterr().err


def test_list_and_info(capsys):
    main(["list", "--json"])
    listed = json.loads(capsys.readouterr().out)
    assert listed == {"methods": fs.methods(), "functions": fs.functions.names()}
    main(["info"])
    printed = capsys.readouterr().out
    assert f"version: {fs.__version__}" in printed and "instruction set:" in printed


PYTHON = ["--", sys.executable, "-S", "-c"]
NOTE_WORDS = "import sys; print(*sys.argv[1:], file=open('seen', 'a')); print(0)"


@pytest.mark.parametrize("options", ["1.10,1e3,+5,-1e-3", "007,8", "1.1,1.10", "1,1.0"])
def test_choices_arrive_as_they_were_typed(model, tmp_path, options):
    assert main(["run", "--var", f"v=choice:{options}", *PYTHON, NOTE_WORDS, "{v}"]) == 0
    assert set((tmp_path / "seen").read_text().split()) == set(options.split(","))


def test_typed_numbers_are_the_same_variable_to_a_search_and_a_log():
    typed = domain_of(space_of(["v=choice:1e3,1.10,+5"]))
    assert typed.descriptions == domain_of({"v": fs.Choice([1.1, 5, 1000])}).descriptions


@pytest.mark.parametrize("start", ["1.10", "1.1"])
def test_a_typed_choice_as_start_and_as_answer(model, capsys, start):
    words = ["run", "--var", "v=choice:1e3,1.10,+5", "--x0", f"v={start}", "--maxfev", "1"]
    assert main([*words, *PYTHON, "print(0)"]) == 0
    assert "v = 1.10\n" in capsys.readouterr().out
    assert main([*words, "--json", *PYTHON, "print(0)"]) == 0
    assert json.loads(capsys.readouterr().out)["params"] == {"v": 1.1}


def test_typed_choices_as_json(model, tmp_path):
    code = "open('seen', 'w').write(input()); print(0)"
    variables = ["--var", "a=choice:1.10", "--var", "b=choice:+5", "--var", "c=choice:007"]
    assert main(["run", *variables, "--stdin-json", *PYTHON, code]) == 0
    assert (tmp_path / "seen").read_text() == '{"a": 1.10, "b": 5, "c": "007"}'


def test_negative_values_of_options():
    given = parsed(["minimize", "f", "--target", "-1e-3", "--bounds", "-5:5,-.5:0", "--json"])
    assert (given.target, given.bounds) == (-1e-3, "-5:5,-.5:0")
    given = parsed(["run", "--var", "x=0:1", "--target", "-inf", "--", "p", "--low", "-1e-3"])
    assert (given.target, given.command) == (-float("inf"), ["p", "--low", "-1e-3"])


def test_a_long_answer_is_printed_whole(capsys):
    main(["minimize", "sphere", "--dim", "1200", "--maxfev", "50", "--seed", "1"])
    printed = capsys.readouterr().out
    assert len(printed.partition("x: [")[2].partition("]")[0].split()) == 1200


def test_the_users_traceback_comes_back_from_workers(model):
    with pytest.raises(ValueError, match="mine") as raised:
        main(["minimize", "model.py:broken", "--bounds=0:1", "--workers", "2"])
    story = "".join(traceback.format_exception(raised.value))
    assert "line 4, in broken" in story and "model.py" in story


@pytest.mark.parametrize(
    ("seconds", "code", "reason"),
    [
        ("0.2", "import time; time.sleep(60)", "timeout"),
        ("60", "import os; os.kill(os.getppid(), 9)", "crash"),
    ],
)
def test_status_1_when_no_evaluation_ends(capsys, seconds, code, reason):
    assert main(["run", "--var", "n=int:0:1", "--timeout", seconds, *PYTHON, code]) == 1
    assert reason in capsys.readouterr().err
