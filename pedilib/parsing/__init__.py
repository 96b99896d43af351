"""Text to SymPy. Text is parsed, never evaluated."""

import re
import unicodedata
from functools import lru_cache

import sympy as sp

from pedilib.errors import ModelError, unknown_name
from pedilib.flows import Flow

FUNCTIONS = {"exp": sp.exp, "log": sp.log, "sqrt": sp.sqrt, "sin": sp.sin, "cos": sp.cos,
             "tanh": sp.tanh, "abs": sp.Abs, "min": sp.Min, "max": sp.Max}


def _greek(match):
    _, case, _, *word = unicodedata.name(match[0]).split()
    name = word[-1].lower().replace("lamda", "lambda")
    return name.title() if case == "CAPITAL" else name


@lru_cache(maxsize=4096)
def normalize_name(name):
    text = unicodedata.normalize("NFKC", str(name).strip().replace("ϑ", "vartheta"))
    text = re.sub("[Α-ω]", _greek, text)
    if not re.fullmatch(r"[A-Za-z]\w*", text):
        raise ModelError(f"{name!r} is not a name.")
    return text


def _expression(text):
    tokens = [*re.findall(r"[\d.]+(?:e[-+]?\d+)?|\w+|\S", text.replace("**", "^")), ""][::-1]

    def total():
        terms = [product()]
        while tokens[-1] in ("+", "-"):
            terms.append(product())
        return sp.Add(*terms)

    def product():
        factors = []
        while tokens[-1] in ("+", "-"):
            factors.append(-1 if tokens.pop() == "-" else 1)
        factors.append(power())
        while tokens[-1] not in ("+", "-", ")", "]", ",", ""):
            operator = tokens.pop() if tokens[-1] in "*/" else "*"
            factors.append(power() if operator == "*" else 1 / power())
        return sp.Mul(*factors)

    def power():
        token = tokens.pop()
        if token == "-":
            return -power()
        if token in ("(", "["):
            base = total()
            tokens.pop()
        elif token in FUNCTIONS:
            arguments = []
            while tokens.pop() != ")":
                arguments.append(total())
            base = FUNCTIONS[token](*arguments)
        else:
            base = sp.Rational(token) if token[:1].isdigit() else sp.Symbol(normalize_name(token))
        if tokens[-1] == "^":
            tokens.pop()
            return base ** power()
        return base

    return total()


def _lines(text):
    text = re.sub(r"\n\s*(?=[+*]|-(?!>))", " ", re.sub("#.*", "", text))
    lines, short = [], {}
    for line in filter(str.strip, text.splitlines()):
        if match := re.fullmatch(r"\s*(\w+)\s*=(.*)", line):
            short[sp.Symbol(normalize_name(match[1]))] = _expression(match[2])
        else:
            lines.append(line)
    for _ in short:
        short = {name: meaning.xreplace(short) for name, meaning in short.items()}
    return lines, short


def parse_equations(text, parameters):
    lines, short = _lines(text)
    equations = {}
    for line in lines:
        left, right = line.split("=")
        state = re.sub(r"^d(.*)/dt$|'$", r"\1", left.strip())
        equations[normalize_name(state)] = _expression(right).xreplace(short)
    return equations, {symbol.name: meaning for symbol, meaning in short.items()}


def parse_flows(text, parameters):
    lines, short = _lines(text)
    flows = []
    for line in lines:
        arrow, rate = line.split(":")
        sources, targets = (
            tuple(normalize_name(name) for name in side.split("+") if name.strip())
            for side in arrow.split("->")
        )
        flows.append(Flow(sources, targets, _expression(rate).xreplace(short)))
    return flows, {symbol.name: meaning for symbol, meaning in short.items()}


def parse_formula(formula, known, abbreviations, *, allow_new=False):
    expr = formula if isinstance(formula, sp.Expr) else _expression(str(formula).split("=")[-1])
    expr = expr.xreplace({sp.Symbol(name): meaning for name, meaning in abbreviations.items()})
    for symbol in expr.free_symbols:
        if symbol.name not in (*known, "t") and not allow_new:
            raise unknown_name(symbol.name, "name", known, "The formula")
    return expr


def to_text(expr):
    return re.sub(r"\b(Abs|Min|Max)\(", lambda match: match[0].lower(), str(expr))
