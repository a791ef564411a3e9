"""Reading the bundled rules and the user's. docs/reference/rules.md describes their form."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from lmtools.corpus.text_file import TextFile
from lmtools.errors import input_error
from lmtools.runtime.sources import Input
from lmtools.wording.rule_notation import Notation
from lmtools.wording.rules import Alternative, Passes, Pattern, Rule

BUNDLED_RULES = Path(__file__).parent / "data" / "rules.txt"

_COMMENT = re.compile(r"(?:^|\s)#.*")
_PASS = re.compile(r"==+\s*(?P<name>.+?)\s*==+")
_DEFINITION = re.compile(r"(?P<name>[^\s\[\]]+)\s+=\s+(?P<meaning>.+)")
_HEADING = re.compile(r"(?:(?P<name>[A-Za-z][\w-]*):\s+)?(?P<pattern>.+?)(?P<fixed>\s+\(fixed\))?")
_ALTERNATIVE = re.compile(r"\s+(?P<rate>\d*\.?\d+)\s+(?P<text>.+)")


@dataclass
class _RuleReader:
    """Collects the rules of a file by the name of their pass. Rules above the first heading go in the pass ""."""

    notation: Notation
    is_bundled: bool
    passes: dict[str, list[Rule]] = field(default_factory=lambda: {"": []})
    current: str = ""

    def read_line(self, line: str) -> None:
        heading = _PASS.fullmatch(line)
        definition = _DEFINITION.fullmatch(line)
        if line[0].isspace():
            self._add_alternative(line)
        elif heading:
            self.current = heading["name"]
            self.passes.setdefault(self.current, [])
        elif definition:
            self.notation.define(definition["name"], definition["meaning"])
        else:
            self._add_rule(line)

    def rules(self) -> Iterator[Rule]:
        return (rule for rules in self.passes.values() for rule in rules)

    def _add_rule(self, line: str) -> None:
        heading = _HEADING.fullmatch(line)
        assert heading is not None
        name = heading["name"] or line
        if any(rule.name == name for rule in self.rules()):
            raise ValueError(f"the rule {name} is defined twice; join the two, or give each a name")
        key = name if self.is_bundled else f"own {line}"
        rule = Rule(name, key, self.notation.pattern(heading["pattern"]), (), bool(heading["fixed"]))
        if rule.is_fixed and not isinstance(rule.pattern, Pattern):
            raise ValueError("only a pattern of words can be (fixed); write the words without slashes")
        self.passes[self.current].append(rule)

    def _add_alternative(self, line: str) -> None:
        rules = self.passes[self.current]
        found = _ALTERNATIVE.fullmatch(line)
        if not found or not rules:
            raise ValueError(
                "an indented line must follow a pattern and have a rate and words, as in `  0.5 でも`"
            )
        rule = rules[-1]
        if rule.is_fixed:
            raise ValueError("words that are (fixed) have no alternatives; leave out one or the other")
        text = " ".join(found["text"].split())
        alternatives = (
            *rule.alternatives,
            Alternative(text, float(found["rate"]), self.notation.outputs(text, rule.pattern)),
        )
        if sum(alternative.rate for alternative in alternatives) > 1 + 1e-9:
            raise ValueError("the rates of this rule add up to more than 1; lower them")
        if any(text == earlier.text for earlier in rule.alternatives):
            raise ValueError(f"{text} is an alternative of this rule already; add the two rates")
        # The key of a user's rule is its whole text, so that rates learned earlier cannot override an edit.
        key = rule.key if self.is_bundled else f"{rule.key} | {found['rate']} {text}"
        rules[-1] = replace(rule, key=key, alternatives=alternatives)


def _read(path: Input, notation: Notation, *, is_bundled: bool) -> _RuleReader:
    reader = _RuleReader(notation, is_bundled)
    with TextFile(path) as file:
        for number, raw in file.lines():
            line = _COMMENT.sub("", unicodedata.normalize("NFC", raw)).rstrip()
            try:
                if line:
                    reader.read_line(line)
            except ValueError as error:
                raise file.error(number, str(error)) from None
    return reader


def read_rules(own: Input | None = None) -> Passes:
    """The bundled rules with those of the user's file `own`, which come first in a pass or in new, earlier passes."""
    notation = Notation()
    bundled = _read(BUNDLED_RULES, notation, is_bundled=True)
    passes = bundled.passes
    if own is not None:
        added = _read(own, notation, is_bundled=False)
        names = {rule.name for rule in added.rules()}
        replaces_any = any(rule.name in names for rule in bundled.rules())
        if (
            not replaces_any
            and not any(rule.alternatives or rule.is_fixed for rule in added.rules())
            and set(added.passes) == {""}
        ):
            message = "has no alternatives; below each pattern, indent a rate and words, as in `  0.5 でも`"
            raise input_error(own, None, message)
        passes = {
            name: rules for name, rules in added.passes.items() if name not in bundled.passes or not name
        }
        for name, rules in bundled.passes.items():
            if name:
                passes[name] = added.passes.get(name, []) + [rule for rule in rules if rule.name not in names]
    return [rules for rules in passes.values() if rules]
