"""One spelling for what PDFs, Word and LaTeX write in many ways. Greek stays Greek."""

import re
import unicodedata

GREEK = dict(
    zip(
        "αβγδεζηθϑικλμνξπϖρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
        re.findall(
            r"\w+",
            "alpha beta gamma delta epsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi "
            "varpi rho sigma tau upsilon phi chi psi omega "
            "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
        ),
        strict=True,
    )
)
VARIANTS = {"varphi": "phi", "varepsilon": "epsilon", "varrho": "rho", "varsigma": "sigma"}
DOT = "\u0307"  # the dot of a time derivative

_LETTERS = {name: letter for letter, name in GREEK.items()}
_LETTERS |= {variant: _LETTERS[name] for variant, name in VARIANTS.items()}
_SAME = {
    "-": "−–—‐‑‒⎯",
    "*": "·⋅∙•×∗⨯✕",
    "/": "÷∕",
    "'": "′’‘´ʹʼ",
    "=": "≔≡≈",
    "->": "→⟶➔",
    " ": "\u2062⎧⎪⎨⎩⎫⎬⎭",  # the invisible times, and the pieces of a tall brace
    "0": "∅Ø⌀",
    "Δ": "∆",
    "ε": "ɛ",
    "σ": "ς",
    "φ": "ɸ",
    "ϑ": "ϑ𝛝𝜗𝝑𝞋𝟅",  # Unicode folds these two into θ and π, but papers tell them apart
    "ϖ": "ϖ𝛡𝜛𝝕𝞏𝟉",
}
_CHARACTERS = {odd: plain for plain, odds in _SAME.items() for odd in odds}
_CHARACTERS |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_COMMANDS = {
    "cdot": "*",
    "times": "*",
    "ast": "*",
    "div": "/",
    "approx": "=",
    "prime": "'",
    "dot": DOT,
}
_COMMANDS |= dict.fromkeys(["to", "rightarrow", "longrightarrow"], "->")
_COMMANDS |= dict.fromkeys(["emptyset", "varnothing"], "0")
_COMMANDS |= dict.fromkeys(["frac", "dfrac", "tfrac"], r"\frac")
_COMMANDS |= dict.fromkeys(["quad", "qquad", "nonumber", "notag", "displaystyle"], "  ")
_COMMANDS |= {
    name: f" {name} " for name in ["exp", "log", "ln", "sin", "cos", "tanh", "min", "max"]
}
_FONT = r"\\(?:math(?:rm|it|bf|cal|sf|scr|frak)|text(?:rm|it)?|operatorname|boldsymbol|bm)"
_LATEX = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"\\left\s*\\\{\s*(?=\\begin|$)|\\(left|right)\.", ""),
        (r"\\begin\{(array|alignat\*?)\}\{[^{}]*\}|\\(begin|end|tag\*?|label)\{[^{}]*\}", " "),
        (r"\\(left|right|[bB]igg?[lr]?)(?![a-zA-Z])|\\[][()!]", ""),
        (r"\\[,;: ]|[&$~]", " "),
        (r"\\\{", "{"),
        (r"\\\}", "}"),
        (r"\\%", "%"),
        (r"\\sqrt(?!\s*\[)", "√"),
        (r"(\\[dt]?frac) ?(\d) ?(\d)", r"\1{\2}{\3}"),
        (r" ?_ ?", "_"),
        (r"_([A-Za-z\d])(?=[A-Z])", r"_{\1}"),  # as LaTeX reads \mu_hS
        (rf"_{_FONT}(\{{\w+\}})", r"_\1"),
        (rf"{_FONT} ?\{{ ?(\\?\w+) ?\}}", r" \1"),
        (r"\{\\rm d\}", "d"),
        (r"\{\\rm (\w+)\}", r"{\1}"),
        (r"\{(\\?[A-Za-z]+)\}_", r" \1_"),
    ]
]


def is_latex(text: str) -> bool:
    return bool(re.search(r"\\[A-Za-z]{2}|&=|\$[^$]*=[^$]*\$|\A\s*\$[^$]+\$\s*\Z", text))


def plain(text: str, latex: bool) -> str:
    """One line of `text` in ASCII and Greek letters, as far as it can be."""
    if latex:
        for pattern, replacement in _LATEX:
            text = pattern.sub(replacement, text)
        text = re.sub(r"\\([A-Za-z]+)", _command, text).replace("_ ", "_")
    if not text.isascii():
        text = "".join(map(_character, text))
        text = text.replace("\0)^(\0", "").replace("\0}_{\0", "")  # runs such as ⁻¹ and ₁₂
        text = re.sub("(?<=[({])\0|\0(?=[)}])", "", text)
    return re.sub(r"\^\s*(\{\s*'\s*\}|')", "'", text).replace("**", "^").replace(":=", "=")


def _command(match: re.Match[str]) -> str:
    if match[1] in _LETTERS:
        return " " + _LETTERS[match[1]]
    return _COMMANDS.get(match[1], match[0])


def _character(character: str) -> str:
    if character in _CHARACTERS:
        return _CHARACTERS[character]
    if unicodedata.category(character) == "Cf":  # zero-width, such as a byte-order mark
        return ""
    folded = "".join(_CHARACTERS.get(c, c) for c in unicodedata.normalize("NFKD", character))
    kind = unicodedata.decomposition(character)
    if kind.startswith("<super>"):
        return f"^(\0{folded}\0)"
    return f"_{{\0{folded}\0}}" if kind.startswith("<sub>") else folded
