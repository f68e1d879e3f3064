"""The method that the flags choose, and what the user knows about the data, as its parameters."""

import inspect
import re
from collections.abc import Collection
from typing import Any, final

from ...plugins.registry import get_method, load
from ...tuning.base import parameter_names
from ...tuning.dispatch import A_PRIORI
from ...tuning.method import Method

# The fields in which a method may take what the user knows, and their flags.
FLAGS = {
    "noise": "--noise",
    "white": "--white",
    "outliers": "--no-outliers",
    "breaks": "--breaks",
    "highest_frequency": "--highest-frequency",
}
_AS_TYPED = {
    r"white=True": "--white",
    r"outliers=False": "--no-outliers",
    r"breaks=\[\]": "--breaks none",
    r"breaks=\[[^\]]*\]": "--breaks X[,X…]",
    r"noise=(…|\.\.\.)?(?![\d])": "--noise VALUE",
    r"noise=": "--noise ",
    r"highest_frequency=(…|\.\.\.)?(?![\d])": "--highest-frequency F",
    r"highest_frequency=": "--highest-frequency ",
    r"ndsbench\.differentiate": "--method auto",
}


@final
class Choice:
    """The method and the parameters that the flags choose.

    `stated` has what the user knows, by field. It is still as typed, since its meaning depends on the file.
    """

    def __init__(self, flags: dict[str, Any]) -> None:
        self.name: str = flags["method"]
        self._found = load(self.name)
        self.fields = _fields(self._found)
        self.stated: dict[str, Any] = {
            field: flags[field] for field in ("noise", "white", "breaks", "highest_frequency") if flags[field]
        }
        if flags["no_outliers"]:
            self.stated["outliers"] = False
        for field in self.stated:
            if field not in self.fields:
                raise ValueError(f"the method {self.name} takes no {FLAGS[field]}; leave it out, or use --method auto")

        self._settings = {}
        for name, text in map(_name_and_text, flags["settings"]):
            if name in FLAGS and flags["no_outliers" if name == "outliers" else name]:
                raise ValueError(f"give {FLAGS[name]} or --set {name}, not both")
            if not self._reads_as_flag(name):
                self._settings[name] = _value(text)
            elif name == "highest_frequency":
                self.stated[name] = text
            else:
                self.stated[name] = (text,)
        # The rule "a-priori" cannot be built until there is a setting; any other fault is refused now.
        self.needs_setting = self._settings.get("rule") == A_PRIORI or self.method().needs_setting
        if self.needs_setting and not flags["limit"]:
            raise ValueError(f"{self.name} needs a class here: for samples, give --limit M=L and --delta or --sigma")

    @property
    def takes_all(self) -> bool:
        """Whether the method has every field of `FLAGS`, and so takes a noise level for each sample too."""
        return all(field in self.fields for field in FLAGS)

    def method(self, **known: Any) -> Method:
        """Build the method, with the `known` fields and those of --set."""
        return get_method(self._found, **known | self._settings)

    def _reads_as_flag(self, name: str) -> bool:
        """Whether `--set name=…` means the same as the flag of that name.

        A plug-in may have a parameter of that name with a meaning of its own, which --set must leave alone.
        """
        if name == "noise":
            return name in self.fields and _is_method(self._found)
        return name in ("breaks", "highest_frequency") and self.takes_all


def in_flags(message: str) -> str:
    """A method's message, with the keywords that it names written as flags."""
    for keyword, flag in _AS_TYPED.items():
        message = re.sub(rf"`?\b{keyword}`?", flag, message)
    return message


def _is_method(found: Any) -> bool:
    return isinstance(found, Method) or (isinstance(found, type) and issubclass(found, Method))


def _fields(found: Any) -> Collection[str]:
    if _is_method(found):
        return parameter_names(found if isinstance(found, type) else type(found))
    return inspect.signature(found).parameters if callable(found) else ()


def _name_and_text(setting: str) -> tuple[str, str]:
    name, equals, text = setting.partition("=")
    if not equals:
        raise ValueError(f"--set takes NAME=VALUE, as in degree=12; got {setting!r}")
    return name, text


def _value(text: str) -> Any:
    for convert in (int, float, {"true": True, "false": False}.__getitem__):
        try:
            return convert(text.lower())
        except ValueError, KeyError:
            continue
    return text
