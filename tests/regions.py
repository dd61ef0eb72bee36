"""A small region as an agency would hand it over, in Emme's files."""

from itertools import pairwise

import numpy as np

CORNER = (500_000, 5_400_000)


def _line(name, mode, headway, nodes):
    return f"a '{name}' {mode} 1 {headway} 25 'Line {name}' 0 0 0\n path=no dwt=.3 {' '.join(map(str, nodes))} lay=2\n"


def write_region(folder, side=8, block_m=1200, seed=0, lots=None):
    """Write a grid with a zone at each crossing and two centres, and return a study of it with no area.

    Buses run along every second street, and a fast line crosses them. The last street has no service.
    """
    random = np.random.default_rng(seed)
    zones = np.arange(1, side * side + 1)
    crossing = (zones + 100_000).reshape(side, side)
    cell = np.indices((side, side)).reshape(2, -1).T
    xy = CORNER + block_m * (cell + random.uniform(-0.1, 0.1, cell.shape))
    nodes = [
        f"a* {zone} {x + 50:.0f} {y:.0f}\na {zone + 100_000} {x:.0f} {y:.0f}\n"
        for zone, (x, y) in zip(zones, xy, strict=True)
    ]
    streets = [pair for street in (*crossing, *crossing.T) for pair in pairwise(street)]
    ends = [*streets, *zip(zones, crossing.ravel(), strict=True)]
    links = [f"a= {tail} {head} 0 c 1 1 1 {random.uniform(25, 45):.1f}\n" for tail, head in ends]
    ways = {f"B{row}": ("b", 15, crossing[row]) for row in range(0, side - 2, 2)}
    ways["R"] = ("r", 6, crossing[: side - 2, side // 2])
    lines = [
        _line(name + mark, mode, headway, stops[::step])
        for name, (mode, headway, stops) in ways.items()
        for mark, step in (("a", 1), ("b", -1))
    ]
    centres = [2 * side + side // 2, 4 * side + 1]
    attraction = 1 + 30 * np.exp(-np.min([np.hypot(*(cell - cell[centre]).T) for centre in centres], axis=0))
    lots = random.choice(crossing[: side - 2 : 2].ravel(), lots or max(side, len(zones) // 16), replace=False)
    texts = {
        "network.in": "t nodes init\n" + "".join(nodes) + "t links init\n" + "".join(links),
        "lines.in": "t lines init\n" + "".join(lines),
        "zones.csv": "zone,node\n" + "".join(f"{zone},{zone}\n" for zone in zones),
        "homes.in": "t matrices\na matrix=mo1 homes 0\n"
        + "".join(f" {zone} all: {random.uniform(50, 150):.1f}\n" for zone in zones),
        "work.csv": "zone,attractions\n" + "".join(f"{zone},{attraction[zone - 1]:.2f}\n" for zone in zones),
        "parking.in": "t matrices\na matrix=md1 cents 0\n" + "".join(f" all {at + 1}: 1600\n" for at in centres),
        "lots.csv": "site,node,spaces\n" + "".join(f"L{n},{node},{20 + 40 * (n % 4)}\n" for n, node in enumerate(lots)),
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    path = {name: str(folder / name) for name in texts}
    return {
        "version": 2,
        "name": "region",
        "roads": {"file": path["network.in"], "crs": "EPSG:32632", "speed_unit": "kmh", "emme": {"speed": "ul1"}},
        "zones": {"file": path["zones.csv"], "parking": {"file": path["parking.in"], "factor": 0.005}},
        "trips": {
            "gravity": {"productions": [{"file": path["homes.in"]}], "attractions": [{"file": path["work.csv"]}]}
        },
        "transit": {
            "lines": {"file": path["lines.in"], "speed_unit": "kmh", "modes": [{"mode": "r", "kmh": 50, "rail": True}]},
            "walk_m": 1900,
        },
        "sites": {"lists": [{"file": path["lots.csv"], "existing": True}], "pickups": 3},
        "solve": {"budget": 4e6, "method": "search", "effort": 0.05},
    }
