"""Settings that would take all the time or memory there is."""

import pytest

from pnr.study.load import read_study
from pnr.support.errors import InputError

CITY = "name: a\nroads: {format: generated}\ntrips: {format: generated}\narea: {centre: [0, 0], radius_m: 900}\n"
TENFOLD = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 10}]\n" for n in range(10))
MANY = list(range(1, 101))
DEEPENING = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(2000))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("title: " + "[" * 5000, "line 5: this is nested over 30 levels deep"),
        (DEEPENING, "nested over 30 levels deep"),
        (TENFOLD, "with its aliases, this holds over 1,000,000 values"),
        ("sites: &a {lists: [*a]}", "alias stands inside its own anchor"),
        ("sites: {dropoffs: 50000000}", "sites.dropoffs: 50000000 will not do.* 100000"),
        ("solve: {count: 50000000}", "solve.count: 50000000 will not do"),
        (f"solve: {{budget: 1, budgets: {MANY}, thetas: {MANY}}}", "make 10,000 solves"),
        (f"sweeps: [&a {{vary: {{costs.fare: {MANY}, seed: [1, 2]}}}}{', *a' * 99}]", "these have 20,000 points"),
        ("transit: {feeds: [.], date: 2026-03-10, longest_minutes: 1.0e+9}", "transit.longest_minutes: .* 10080"),
        ("scenarios: [&a {name: a, probability: 0}" + ", *a" * 1000 + "]", "there are 1,001, each a job"),
        ("seed: " + "9" * 5000, "line 5: this value cannot be read"),
        ('title: "\\uD800"', "line 5: this value cannot be read"),
        ("zones: {file: " + "a" * 400 + "}", "cannot be looked for"),
        ("? [a]\n: 1", "a key is a list"),
    ],
    ids=lambda text: text[:20],
)
def test_they_are_refused(tmp_path, text, message):
    (tmp_path / "study.yaml").write_text(CITY + text)
    with pytest.raises(InputError, match=message):
        read_study(tmp_path / "study.yaml")
