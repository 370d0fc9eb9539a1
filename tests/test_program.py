"""What an outside program is given, and what is made of its output."""

import shutil
import sys

import pytest

from fastswarm._simulation.program import Program, ProgramError

PYTHON = [sys.executable, "-S", "-c"]
needs_bash = pytest.mark.skipif(shutil.which("bash") is None, reason="needs bash")


def shell(script):
    return Program(["bash", "-c", script], ["x"], False)({"x": 1})


@pytest.mark.parametrize("x", [-9.6e-06, -1.2345678901234567e-300, -5e-324, -1e22, -2.0, 1e-7])
def test_argparse_gets_the_very_number(x):
    code = (
        "import argparse; p = argparse.ArgumentParser(); p.add_argument('--x', type=float); "
        "print(p.parse_args().x)"
    )
    assert Program([*PYTHON, code, "--x", "{x}"], ["x"], False)({"x": x}) == x


NAMES = ["rate", "n_layers", "x", "point"]


@pytest.mark.parametrize(
    ("word", "meant"),
    [
        ("{Rate}", "rate"),
        ("--Rate={Rate}", "rate"),
        ("./model Rate={Rate} > out", "rate"),
        ("{rtae}", "rate"),
        ("{ rate }", "rate"),
        ("{rate:.3f}", "rate"),
        ("run_{rates}.txt", "rate"),
        ("{n-layers}", "n_layers"),
        ("{nlayer}", "n_layers"),
        ("{X}", "x"),
        ('{"rate": {RATE}}', "rate"),
    ],
)
@pytest.mark.parametrize("as_json", [False, True])
def test_a_mistyped_placeholder_is_refused(word, meant, as_json):
    with pytest.raises(ValueError, match=f"stands for no variable: write {{{meant}}}"):
        Program([sys.executable, word], NAMES, as_json)


@pytest.mark.parametrize(
    "word",
    [
        "{print}",
        "{ s += $1 } END { print s }",
        '{"rate": 1, "x": {}}',
        "{x:1}",
        "echo ${RATE} ${X:-1} {a,b} {1..3}",
        "for Rate in 1, 2: print(f'{Rate} {rate:.3f}')",
        "print('{Rate}'.format(**given))",
        "Rate = 1; print(len({Rate}))",
        "print $row{Rate}",
        "{{ Rate }}",
        "{date}",
        "{y}",
        "{}",
    ],
)
def test_other_braces_reach_the_program(word):
    code = f"import sys; print(int(sys.argv[1] == bytes({list(word.encode())}).decode()))"
    assert Program([*PYTHON, code, word], NAMES, False)(dict.fromkeys(NAMES, 0)) == 1


@needs_bash
@pytest.mark.parametrize(
    "script",
    [
        "(sleep 6; echo 6) & echo 5",
        "(sleep 6; echo 6) & seq 300000; printf 5",
        "echo 5; (for i in {1..100}; do sleep 0.05; echo $i; done) &",
        "(sleep 0.3; echo 5) &",
        "exec > >(cat); echo working; echo 5",
    ],
)
def test_a_process_in_the_background_is_not_waited_for(script):
    assert shell(script) == 5


@needs_bash
@pytest.mark.parametrize("ending", ["exit 3", "echo none"])
def test_nor_is_it_waited_for_after_a_failure(ending):
    with pytest.raises(ProgramError) as caught:
        shell(f"(sleep 6; echo 4321) & {ending}")
    assert "4321" not in str(caught.value)


@pytest.mark.parametrize(
    ("status", "start"),
    [(3, "exit status 3: gave up"), (0, "its last line of output must be a number, got 'no mesh'")],
)
def test_a_reason_has_the_ends_of_both_streams_and_fits_a_log(status, start):
    code = (
        "import sys; long = ('.' * 5000 + '\\n') * 50; print(long + 'step 9\\nno mesh'); "
        f"print(long + 'singular\\ngave up', file=sys.stderr); sys.exit({status})"
    )
    with pytest.raises(ProgramError) as raised:
        Program([*PYTHON, code], ["x"], False)({"x": 1})
    reason = str(raised.value)
    assert reason.startswith(start) and len(f"ProgramError: {reason}") <= 1000
    assert all(line in reason for line in ("step 9", "no mesh", "singular", "gave up"))
