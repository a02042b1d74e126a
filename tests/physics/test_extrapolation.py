import json

import numpy as np
import pytest

from crosscut import CrosscutError
from crosscut.cli import main
from crosscut.physics import Results
from crosscut.physics.journal import Row

SIZES = (4, 6, 8, 12, 16)


def simulated(count, values, sizes=SIZES):
    return Results({}, [Row(s, i, True, values(s)) for s in sizes for i in range(count)])


def test_the_interval_covers_a_known_limit_with_few_samples():
    rng = np.random.default_rng(0)

    def values(size):
        return {"y": -1.3 + 2 / size - 1 / size**2 + rng.normal() / size}

    fits = [simulated(10, values).extrapolate("y") for _ in range(300)]
    assert 0.93 <= np.mean([fit.interval[0] < -1.3 < fit.interval[1] for fit in fits]) < 0.99
    spread = np.std([fit.limit for fit in fits])
    assert np.mean([fit.error for fit in fits]) == pytest.approx(spread, rel=0.15)
    assert 0.02 < np.mean([fit.p_value < 0.05 for fit in fits]) < 0.09


def test_the_error_of_the_correlation_length_is_its_spread():
    rng = np.random.default_rng(0)

    def values(size):
        common = rng.gamma(4)
        return {"chi_sg": 5 * common * rng.gamma(9), "chi_sg_k": common * rng.gamma(9)}

    rows = np.concatenate(
        [simulated(50, values, [6]).averages("correlation_length") for _ in range(200)]
    )
    assert rows["mean"].mean() == pytest.approx(2, abs=0.02)  # sqrt(5 - 1) / (2 sin(pi / 6))
    assert rows["stderr"].mean() == pytest.approx(rows["mean"].std(), rel=0.15)


def test_what_does_not_fit_is_named(caplog):
    rng = np.random.default_rng(0)
    results = simulated(20, lambda size: {"y_per_spin": 1 + 1 / size + rng.normal(0, 1e-3)})
    assert results.extrapolate("y_per_spin", powers=1).limit == pytest.approx(1, abs=1e-3)
    assert not caplog.text
    results.extrapolate("y_per_spin", powers=2), results.fit_power_law("y_per_spin")
    assert "do not follow these powers" in caplog.text
    assert "its exponent means nothing" in caplog.text
    for wrong in ({"powers": 0}, {"powers": (1, 1)}, {"min_size": 12}):
        with pytest.raises(CrosscutError, match="powers"):
            results.extrapolate("y_per_spin", **wrong)


def test_a_ferromagnet_on_the_command_line(capsys):
    """Its energy per spin is -2 + 2 / L."""
    command = "study square --sizes 3 5 7 --samples 3 --workers 1 --couplings 1"
    command += " --extrapolate energy_per_spin --powers 1"
    assert main(f"{command} --json".split()) == 0
    fit = json.loads(capsys.readouterr().out)["extrapolation"]
    assert [fit["limit"], *fit["amplitudes"]] == pytest.approx([-2, 2])
    assert fit["error"] is None
    assert main(command.split()) == 0
    assert "energy_per_spin at infinite size: -2 " in capsys.readouterr().out
