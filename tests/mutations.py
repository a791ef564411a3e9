"""Damage that leaves a file's outer form whole, so that it reaches the code behind the first checks."""

import io
import json
import math
import re
import zipfile

import numpy as np

ODD_WORDS = [
    "",
    " ",
    "a b",
    "a\nb" * 500,
    "a\tb",
    "a\r",
    "\0",
    "\u3000",
    "\x1f",
    "a\x1f\x1f\x1f\x1f",
    "\ud800",
    "<s>",
    "</s>",
    "<sp>",
    "+F",
]
ODD_NUMBERS = [0, -1, 1, 2, 0.5, -0.5, 7, 1e-320, 1e29, -1e29, 1e300, 2**31, 10**400, math.nan, math.inf]
ODD_VALUES = [*ODD_WORDS, *ODD_NUMBERS, None, True, [], {}, [[]], "3"]
ODD_FIELDS = ["-1", "-0.5", "-90", "0", "1e29", "1e308", "nan", "inf", "-inf", "999999999", ""]
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")


def changed_json(value, draw):
    """The value with one part changed, repeated or removed."""
    if not value or not isinstance(value, list | dict) or draw.random() < 0.05:
        alike = ODD_WORDS if isinstance(value, str) else ODD_NUMBERS
        return draw.choice(draw.choice([alike, alike, ODD_VALUES]))
    value = value.copy()
    key, other = draw.choices(list(value) if isinstance(value, dict) else range(len(value)), k=2)
    way = draw.random()
    if way < 0.1:
        del value[key]
    elif way < 0.2:
        value[key] = value[other]
    elif way < 0.3 and isinstance(value, dict):
        value[draw.choice(ODD_WORDS)] = value.pop(key)
    else:
        value[key] = changed_json(value[key], draw)
    return value


def changed_array(array, draw):
    """The same shape and type, with one value or one row changed. Small ids are markers."""
    array = array.copy()
    if not array.size:
        return array
    if array.dtype.kind == "f":
        odd = [0, -1, 2, 99, -99, 1e-38, 1e29, -1e29, np.finfo(array.dtype).max, math.nan]
    elif array.dtype.kind == "b":
        odd = [False, True]
    else:
        limits = np.iinfo(array.dtype)
        odd = [
            0,
            1,
            2,
            3,
            4,
            5,
            max(-1, limits.min),
            limits.min,
            limits.max,
            min(int(array.max()) + 1, limits.max),
        ]
    way = draw.random()
    if way < 0.6:
        array.flat[draw.randrange(array.size)] = draw.choice(odd)
    elif way < 0.7:
        array[...] = draw.choice(odd)
    else:
        array[draw.randrange(len(array))] = array[draw.randrange(len(array))]
    return array


def with_odd_fields(data, draw):
    """Text in which a number, a word or a line is changed."""
    lines = data.decode().split("\n")
    for _ in range(draw.choice([1, 1, 3])):
        at = draw.randrange(len(lines))
        line, way = lines[at], draw.random()
        numbers, words = list(_NUMBER.finditer(line)), list(re.finditer(r"\S+", line))
        if way < 0.6 and numbers:
            found, field = draw.choice(numbers), draw.choice(ODD_FIELDS)
        elif way < 0.85 and words:
            found, field = draw.choice(words), draw.choice(ODD_WORDS)
        else:
            lines[at] = draw.choice(lines)
            continue
        lines[at] = line[: found.start()] + field + line[found.end() :]
    return "\n".join(lines).encode(errors="replace")


def with_odd_json(data, draw):
    return json.dumps(changed_json(json.loads(data), draw)).encode()


def with_members(data, change):
    """A stored file again, after `change` has had a dict of its arrays, JSON values and texts."""
    members = {}
    with zipfile.ZipFile(io.BytesIO(data)) as source:
        for name in source.namelist():
            member = source.read(name)
            if name.endswith(".npy"):
                member = np.load(io.BytesIO(member))
            members[name] = json.loads(member) if name.endswith(".json") else member
    change(members)
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as target:
        for name, member in members.items():
            with target.open(name, "w") as stream:
                if name.endswith(".npy"):
                    np.save(stream, member)
                else:
                    stream.write(json.dumps(member).encode() if name.endswith(".json") else member)
    return output.getvalue()


def with_an_odd_member(data, draw):
    def change(members):
        name = draw.choice(list(members))
        member = members[name]
        if name.endswith(".json"):
            members[name] = changed_json(member, draw)
        elif not name.endswith(".npy"):
            members[name] = with_odd_fields(member, draw)
        elif draw.random() < 0.7:
            members[name] = changed_array(member, draw)
        else:
            # Rows go from all the arrays that belong together, which leaves n-grams without their contexts.
            rows = draw.sample(range(len(member)), draw.choice([0, len(member) // 2, min(len(member), 1)]))
            for other, array in members.items():
                if other.endswith(".npy") and len(array) == len(member):
                    members[other] = array[sorted(rows)]

    return with_members(data, change)
