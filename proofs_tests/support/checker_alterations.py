"""Random alterations of a certificate, from a changed digit to broken bytes."""

import copy
import json
import re
from fractions import Fraction
from pathlib import Path
from types import ModuleType

from checker_examples import LINE, encoded

from exactrpi import checker

ODD = [
    None,
    True,
    False,
    0,
    1,
    -1,
    2,
    0.5,
    1.0,
    "",
    "0",
    "1",
    "-1",
    "0x1",
    "inf",
    "-inf",
    [],
    {},
    [0],
    [[]],
    "empty",
]
WORDS = (
    ["determined", "empty", "undetermined", "bracketed"],
    ["mrpi", "set", "rounded", "analysis", "bracket", "controllable", "tube", "plans", "ellipsoid"],
    ["points", "generators", "ball"],
)
FACTORS = [*map(Fraction, ["0", "-1", "2", "1/2", "9/10", "11/10", "99/100", "101/100"])]
FACTORS += [1 + Fraction(sign, 10**k) for sign in (1, -1) for k in (5, 20)]
SHARES = {"problem": 25, "claim": 20, "proof": 50, "support": 4, "format": 1}
DESIGN_SHARES = {"design": 40, "reduction": 35, "problem": 22, "claim": 1, "proof": 1, "format": 1}


def places(parent, key):
    """Each (container, key) at or below this one."""
    yield parent, key
    if isinstance(item := parent[key], dict | list):
        for inner in item if isinstance(item, dict) else range(len(item)):
            yield from places(item, inner)


def nudged(value, random):
    """A value of the same type, so that the alteration gets past the format."""
    if value is None or isinstance(value, bool):
        return random.choice([None, True, False, 0, 1, "1/10"])
    if isinstance(value, int):
        return random.choice(
            [value + 1, value - 1, -value, 2 * value, 0, random.randrange(8), None]
        )
    if not isinstance(value, str):
        return copy.deepcopy(random.choice(ODD))  # A later alteration may change it.
    if re.fullmatch("-?0x[0-9a-f]+", value):
        return hex(int(int(value, 16) * random.choice(FACTORS)) + random.randint(-1, 1))
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+|/[1-9][0-9]*)?(e-?[0-9]+)?", value):
        return str((Fraction(value) or Fraction(1, 8)) * random.choice(FACTORS))
    return random.choice(next((words for words in WORDS if value in words), ["1", "2", "3/2"]))


def alter_entry(document, donor, random):
    shares = DESIGN_SHARES if "reduction" in document else SHARES
    part = random.choices([*shares], [*shares.values()])[0]
    if part not in document:
        return
    found = [*places(document, part)]
    action = random.choices(
        ["nudge", "retype", "drop", "repeat", "swap", "graft"], [12, 2, 2, 1, 2, 2]
    )[0]
    if action == "nudge":
        found = [(c, k) for c, k in found if not isinstance(c[k], dict | list)] or found
    parent, key = random.choice(found)
    value = parent[key]
    if action == "nudge":
        parent[key] = nudged(value, random)
    elif action == "retype":
        alike = [[value], str(value), {"0": value}]
        if isinstance(value, list):
            alike += [dict.fromkeys(map(str, value)), "".join(map(str, value))]
        parent[key] = json.loads(json.dumps(random.choice(random.choice([ODD, alike]))))
    elif action == "drop":
        del parent[key]
    elif action == "graft":  # Take the entry of the same name from another certificate.
        twins = [c[k] for c, k in places(donor if part in donor else document, part) if k == key]
        parent[key] = json.loads(json.dumps(random.choice(twins or ODD)))
    elif action == "repeat" and isinstance(parent, list):
        parent.insert(random.randint(0, len(parent)), json.loads(json.dumps(value)))
    else:
        other = random.choice([*parent] if isinstance(parent, dict) else range(len(parent)))
        parent[key], parent[other] = parent[other], value


def alter_bytes(data, random):
    at = random.randrange(len(data))
    key = random.choice([*re.finditer(rb'"\w+": ', data)])
    repeated = key[0] + json.dumps(random.choice(ODD)).encode() + b", "
    return random.choice(
        [
            data[: key.start()] + repeated + data[key.start() :],
            data[:at],
            data[:at] + data[at + random.randint(1, 4) :],
            data[:at] + random.randbytes(1) + data[at + 1 :],
            data[:at] + bytes([random.choice(b'0123456789-/e.,"[]')]) + data[at:],
        ]
    )


def altered(data, donor, random):
    """Bytes that differ from these, by one to three alterations."""
    while True:
        if random.random() < 0.1:
            result = alter_bytes(data, random)
        else:
            document = json.loads(data)
            for _ in range(random.choice([1, 1, 1, 2, 3])):
                alter_entry(document, donor, random)
            result = json.dumps(document).encode()
        if result != data:
            return result


def weakened(demand, weaker):
    """The checker, with this text in place of one of its demands."""
    source = Path(checker.__file__).read_text(encoding="utf-8")
    assert source.count(demand) == 1
    exec(source.replace(demand, weaker), vars(weak := ModuleType("weak")))
    assert weak.check(encoded(LINE)).exit_status == 0
    return weak
