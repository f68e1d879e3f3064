"""Any text as ASCII that pdfLaTeX sets with no package, and within the page."""

import re
import unicodedata

# For a character that LaTeX's own fonts lack. A document that has a font for it defines the command first.
CODE_POINT = r"\codepoint"
DEFINE_CODE_POINT = rf"\providecommand{{{CODE_POINT}}}[1]{{[U+#1]}}"

_TEXT_COMMANDS = {
    **{"\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum", "|": "textbar"},
    **{"<": "textless", ">": "textgreater", "…": "dots", "†": "dag", "‡": "ddag", "§": "S", "¶": "P"},
    **{"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "ı": "i"},
    **{"£": "pounds", "€": "texteuro", "‰": "textperthousand", "¡": "textexclamdown", "¿": "textquestiondown"},
}
_PUNCTUATION = {"–": "--", "—": "---", "‐": "-", "⁄": "/", "“": "``", "”": "''", "‘": "`", "’": "'"}
_GREEK = (
    *("alpha", "beta", "gamma", "delta", "varepsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu"),
    *("nu", "xi", "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "varphi", "chi", "psi", "omega"),
    *("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"),
)
_MATH_COMMANDS = {
    **dict(zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK, strict=True)),
    **{"ϵ": "epsilon", "ϕ": "phi", "ϑ": "vartheta", "∆": "Delta", "∂": "partial", "∇": "nabla", "∑": "Sigma"},
    **{"×": "times", "·": "cdot", "±": "pm", "≥": "geq", "≤": "leq", "≈": "approx", "≍": "asymp", "≪": "ll"},
    **{"∞": "infty", "ℓ": "ell", "√": "surd", "∫": "int", "‖": "Vert", "⟨": "langle", "⟩": "rangle", "≫": "gg"},
    **{"≠": "neq", "∼": "sim", "∝": "propto", "∈": "in", "÷": "div", "→": "to", "←": "gets", "•": "bullet"},
}
_MATH = {"−": "-", "′": "{}'", "″": "{}''", "‴": "{}'''", "°": r"{}^\circ"}
_ACCENTS = {  # in text, and in mathematics
    **{"\u0300": ("`", "grave"), "\u0301": ("'", "acute"), "\u0302": ("^", "hat"), "\u0303": ("~", "tilde")},
    **{"\u0304": ("=", "bar"), "\u0306": ("u", "breve"), "\u0307": (".", "dot"), "\u0308": ('"', "ddot")},
    **{"\u030a": ("r", ""), "\u030b": ("H", ""), "\u030c": ("v", "check"), "\u0323": ("d", ""), "\u0327": ("c", "")},
}
_SCRIPTS = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}
_SPELT = {
    **_PUNCTUATION,
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),  # Greek letters that TeX takes from the Latin
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # after a line break they would be its arguments
    **{character: f"\\{command}{{}}" for character, command in _TEXT_COMMANDS.items()},
    **{character: f"$\\{command}$" for character, command in _MATH_COMMANDS.items()},
    **{character: f"${text}$" for character, text in _MATH.items()},
}


_SMALLER = (("footnotesize", 4), ("scriptsize", 2.5), ("tiny", 1.5))  # with half the gap between columns, in points


def fitted(tabular: list[str]) -> list[str]:
    """The tabular in the largest type that fits. TeX measures it, as only it knows the document's font and width."""
    too_wide = r"\ifdim\wd0>\linewidth"
    too_tall = r"\ifdim\dimexpr\ht0+\dp0\relax>.85\textheight"  # the rest is for the caption
    smaller = [rf"\sbox0{{\{size}\tabcolsep={gap}pt\tablebody}}" for size, gap in _SMALLER]
    return [
        r"\def\tablebody{%",
        *tabular[:-1],
        tabular[-1] + "}",
        r"\sbox0{\tablebody}",
        *(rf"{test}{again}\fi" for again in smaller for test in (too_wide, too_tall)),
        too_wide + r"\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi",
        r"\smallskip\usebox0",
    ]


def stacked(lines: list[str], side: str, level: str) -> str:
    """A cell, flush with `side`, l or r. Its top or bottom line, t or b, is level with its row."""
    text = r"\\".join(map(escaped, lines))
    return text if len(lines) == 1 else rf"\begin{{tabular}}[{level}]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"


def escaped(text: str) -> str:
    """The text, with nothing in it that LaTeX would run or refuse."""
    pieces: list[str] = []
    for character in unicodedata.normalize("NFC", text):
        if character in _ACCENTS and pieces:
            pieces[-1] = _accented(pieces[-1], character)
        else:
            pieces.append(_spelt(character))
    return "".join(pieces)


def _spelt(character: str) -> str:
    if character in _SPELT:
        return _SPELT[character]
    if character.isspace():  # a blank line would end the caption
        return " "
    if character.isascii() and character.isprintable():
        return character
    parts = unicodedata.normalize("NFKD", character)
    base, *rest = list(parts)
    if rest and all(mark in _ACCENTS for mark in rest):
        spelt = _spelt(base)
        for mark in rest:
            spelt = _accented(spelt, mark)
        return _code_point(character) if CODE_POINT in spelt else spelt
    if parts != character and not any(map(unicodedata.combining, parts)):  # a variant, such as ², µ or ℃
        plain = "".join(map(_spelt, parts))
        script = _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0])
        if CODE_POINT not in plain:
            return f"{script}{{{plain}}}" if script else plain
    return _code_point(character)


def _accented(spelt: str, mark: str) -> str:
    text_accent, math_accent = _ACCENTS[mark]
    if math_accent and re.fullmatch(r"\$[^$]+\$", spelt):
        return f"$\\{math_accent}{{{spelt.strip('$')}}}$"
    if spelt.startswith(("$", CODE_POINT)):  # a text accent would stand beside these, not on them
        return spelt + _code_point(mark)
    return f"\\{text_accent}{{{spelt}}}"


def _code_point(character: str) -> str:
    return f"{CODE_POINT}{{{ord(character):04X}}}"
