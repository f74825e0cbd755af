"""Writes the API reference from the docstrings of the public names."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import griffe

PACKAGES = ("chromatrix", "chromatrix_emulator")
_FOLDERS = ("host_sdk", "emulator", "protocol")
_WIDTH = 100


def api_reference(root: Path) -> str:
    """Each public name, and then each type of which the API hands out instances."""
    loader = griffe.GriffeLoader(search_paths=[root / folder for folder in _FOLDERS])
    loader.load("chromatrix_protocol")
    packages = [loader.load(name) for name in PACKAGES]
    parts: list[str] = []
    public: dict[str, griffe.Object] = {}
    for package in packages:
        names = [it for it in package.members.values() if _is_export(it, package.name)]
        targets = sorted((it.final_target for it in names), key=lambda it: it.path.lower())
        public |= {target.path: target for target in targets}
        for subject, members in groupby(targets, lambda it: it.path.split(".")[1]):
            summary = package[subject].docstring.lines[0]
            parts.append(f"## {package.name}: {subject.replace('_', ' ')}\n\n{summary}")
            parts += map(_entry, members)
    parts.append("## Results\n\nThe API returns these. Use them, but do not import or build them.")
    return "\n\n".join([*parts, *map(_entry, _handed_out(public, loader))])


def _is_export(member: griffe.Object | griffe.Alias, package: str) -> bool:
    return isinstance(member, griffe.Alias) and member.target_path.startswith(f"{package}.")


def _entry(it: griffe.Object) -> str:
    parts = [f"### {it.name}", f"```text\n{_signature(it)}\n```", _doc(it)]
    rows = [f"| `{_line(m).replace('|', chr(92) + '|')}` | {_flat(m)} |" for m in _members(it)]
    if rows:
        parts.append("\n".join(["| Member | Meaning |", "| --- | --- |", *rows]))
    return "\n\n".join(filter(None, parts))


def _members(it: griffe.Object) -> list[griffe.Object]:
    """Fields that a class declares, properties and methods; not what `__init__` merely assigns."""
    if not isinstance(it, griffe.Class):
        return []
    declared = {"class-attribute", "property"}
    return [
        member
        for member in it.members.values()
        if isinstance(member, griffe.Object)
        and not member.name.startswith("_")
        and (member.is_function or member.labels & declared or _is_field(member))
    ]


def _is_field(member: griffe.Object) -> bool:
    constructor = member.parent.members.get("__init__") if member.parent else None
    if constructor is None or not constructor.lineno:
        return True
    return not constructor.lineno <= (member.lineno or 0) <= (constructor.endlineno or 0)


def _signature(it: griffe.Object) -> str:
    if isinstance(it, griffe.Class):
        bases = ", ".join(map(str, it.bases))
        own = it.members.get("__init__")
        if not isinstance(own, griffe.Function) or not own.lineno:
            return f"class {it.name}({bases})" if bases else f"class {it.name}"
        return _call(f"class {it.name}", list(_parameters(own)), "")
    assert isinstance(it, griffe.Function)
    return _call(it.name, list(_parameters(it)), f" -> {it.returns}")


def _call(name: str, parameters: list[str], result: str) -> str:
    line = f"{name}({', '.join(parameters)}){result}"
    if len(line) <= _WIDTH:
        return line
    return "\n".join([f"{name}(", *(f"    {it}," for it in parameters), f"){result}"])


def _line(member: griffe.Object) -> str:
    if isinstance(member, griffe.Function):
        return f"{member.name}({', '.join(_parameters(member))}) -> {member.returns}"
    assert isinstance(member, griffe.Attribute)
    return f"{member.name}: {member.annotation}" if member.annotation else member.name


def _parameters(function: griffe.Function) -> Iterator[str]:
    kinds, starred = griffe.ParameterKind, False
    for it in function.parameters:
        if it.kind == kinds.keyword_only and not starred:
            yield "*"
        starred |= it.kind in (kinds.keyword_only, kinds.var_positional)
        if it.kind in (kinds.var_positional, kinds.var_keyword):
            yield f"{'**' if it.kind == kinds.var_keyword else '*'}{it.name}"
        elif it.name not in ("self", "cls"):
            yield f"{it.name}: {it.annotation}" + (f" = {it.default}" if it.default else "")


def _handed_out(
    public: dict[str, griffe.Object], loader: griffe.GriffeLoader
) -> list[griffe.Object]:
    found: dict[str, griffe.Object] = {}
    waiting = list(public.values())
    while waiting:
        it = waiting.pop()
        waiting += _members(it)
        annotation = getattr(it, "returns", None) or getattr(it, "annotation", None)
        for name in annotation.iterate() if isinstance(annotation, griffe.Expr) else ():
            path = getattr(name, "canonical_path", "")
            if path.startswith(PACKAGES) and (target := _resolved(path, loader)).is_class:
                if target.path not in public | found:
                    found[target.path] = target
                    waiting.append(target)
    return sorted(found.values(), key=lambda it: it.name)


def _resolved(path: str, loader: griffe.GriffeLoader) -> griffe.Object:
    it: griffe.Object | griffe.Alias = loader.modules_collection[path]
    return it.final_target if isinstance(it, griffe.Alias) else it


def _doc(it: griffe.Object) -> str:
    return it.docstring.value if it.docstring else ""


def _flat(it: griffe.Object) -> str:
    return " ".join(_doc(it).split()).replace("|", "\\|")
