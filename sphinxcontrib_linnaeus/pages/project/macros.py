"""A project's macros, from all the settings that can hold them."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

from ...notation.text.definitions import after_preamble, defined_in, from_script
from ...notation.text.macros import from_mathjax, macros_used
from ...results.source import Macro, Source

MATHJAX = ("mathjax_config", "mathjax2_config", "mathjax3_config", "mathjax4_config")
_INPUT = re.compile(r"^[^%\n]*?\\(?:input|usepackage)\s*\{([^{}]+)\}", re.MULTILINE)
_MAX_BYTES = 1_000_000


def configured_macros(setting: Callable[[str], object], folder: Path) -> tuple[Macro, ...]:
    """Return a project's macros. The later of two counts: LaTeX's, KaTeX's, MathJax's, and our own."""
    elements, extra = setting("latex_elements"), setting("latex_additional_files")
    preambles = [setting("imgmath_latex_preamble")]
    if isinstance(elements, Mapping):
        preambles += [elements.get("extrapackages"), elements.get("preamble")]
    listed = extra if isinstance(extra, list | tuple) else ()
    files = [folder / name for name in listed if isinstance(name, str)]
    found = from_preamble(text for each in preambles for text in _with_inputs(each, files, folder))
    return tuple({macro.name: macro for macro in (*found, *for_web(setting, folder))}.values())


def for_web(setting: Callable[[str], object], folder: Path) -> tuple[Macro, ...]:
    """Return the macros of the settings that are meant for a site, which those of a preamble are not."""
    found: list[Macro] = []
    path = setting("mathjax_config_path")
    for script in (setting("katex_options"), _text(folder / path) if path and isinstance(path, str) else ""):
        found += from_script(script) if isinstance(script, str) else ()
    for name in MATHJAX:
        for tex in _entries(setting(name), "tex"):
            found += [macro for table in _entries(tex, "macros") for macro in from_mathjax(table)]
    own = setting("linnaeus_macros")
    found += from_mathjax(own) if isinstance(own, Mapping) else ()
    return tuple({macro.name: macro for macro in found}.values())


def _entries(table: object, key: str) -> Iterator[Mapping[str, object]]:
    """Look up a key in any case, since MathJax 2 has capitals in its keys and later ones have none."""
    for name, value in table.items() if isinstance(table, Mapping) else ():
        if str(name).lower() == key and isinstance(value, Mapping):
            yield value


def _text(path: Path) -> str:
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            return file.read(_MAX_BYTES)
    except (OSError, ValueError):
        return ""


def _with_inputs(preamble: object, files: list[Path], folder: Path) -> Iterator[str]:
    """Return a preamble after the project's own files that it loads."""
    if isinstance(preamble, str):
        for name in (name.strip() for names in _INPUT.findall(preamble) for name in names.split(",")):
            paths = [file for file in files if name in (file.name, file.name.partition(".")[0])]
            yield from map(_text, paths or [folder / f"{name}{end}" for end in ("", ".tex", ".sty")])
        yield preamble


def from_preamble(texts: Iterable[str]) -> tuple[Macro, ...]:
    """Return a preamble's macros. A known command that is rebuilt from LaTeX's parts keeps its meaning."""
    macros = tuple(macro for text in texts for macro in defined_in(text))
    return after_preamble(macro for macro in macros if not _shows(macro, ()) or _shows(macro, macros))


def _shows(macro: Macro, macros: tuple[Macro, ...]) -> bool:
    from ...notation.display.formula import formula

    use = f"\\{macro.name}{{x}}{{x}}" + "{x}" * macro.arguments
    return formula(Source(use, macros=macros_used(use, macros)), None) is not None
