"""Fails if the files, or the folders, of a crate import each other in a circle.

    imports.py SOURCE_FOLDER...

A path counts as an import of the file that defines its item, through any re-exports. Declaring a module or re-exporting
from it is no import, and neither is anything in tests or comments. Folders count with all that lies under them.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]

NOT_CODE = re.compile(r"""//[^\n]*|/\*.*?\*/|r(#+)".*?"\1|'(?:[^'\\]|\\.)'|"(?:[^"\\]|\\.)*\"""", re.DOTALL)
TESTS = re.compile(r"^#\[cfg\(test\)\]\n(?:pub\S* )?mod \w+ \{.*?^\}", re.DOTALL | re.MULTILINE)
USE = re.compile(r"(\bpub(?:\([^)]*\))?\s+)?\buse\s+([^;<]+);")
PATH = re.compile(r"(?<![\w:])[a-z_]\w*(?:::\w+)+")


def leaves(tree: str) -> Iterator[tuple[Module, str]]:
    """Each path of a `use` tree, with the name that it gets."""
    prefixes: list[Module] = [()]
    path: Module = ()
    alias = ""
    tokens = iter([*re.findall(r"\w+|[{},*]", tree), ","])
    for token in tokens:
        if token == "{":
            prefixes.append(prefixes[-1] + path)
            path = ()
        elif token in ",}":
            if path:
                whole = prefixes[-1] + (() if path == ("self",) else path)
                yield whole, alias or whole[-1]
            path, alias = (), ""
            if token == "}":
                prefixes.pop()
        elif token == "as":
            alias = next(tokens)
        else:
            path += (token,)


class Crate:
    def __init__(self, folder: Path) -> None:
        self.names: dict[Module, dict[str, Module]] = {}
        self.paths: dict[Module, list[Module]] = {}
        for file in sorted(folder.rglob("*.rs")):
            parts = file.relative_to(folder).with_suffix("").parts
            if "tests" in parts or parts == ("main",):
                continue
            module = parts[:-1] if parts[-1] in ("mod", "lib") else parts
            code = TESTS.sub("", NOT_CODE.sub("", file.read_text(encoding="utf-8")))
            uses = [(bool(public), *leaf) for public, tree in USE.findall(code) for leaf in leaves(tree)]
            body = USE.sub("", code)
            self.names[module] = {name: path for _, path, name in uses}
            self.paths[module] = [
                path
                for public, path, name in uses
                if not public or re.search(rf"\b{re.escape(name)}\b", body)
            ] + [tuple(path.split("::")) for path in PATH.findall(body)]

    def home(self, module: Module, path: Module) -> Module | None:
        """The file that defines what a path names. None if it is in another crate."""
        at = module
        for position, name in enumerate(path):
            if name in ("crate", "super", "self"):
                at = {"crate": (), "super": at[:-1], "self": at}[name]
            elif (*at, name) in self.paths:
                at = (*at, name)
            elif (target := self.names[at].get(name)) and target[0] != name:
                return self.home(at, target + path[position + 1 :])
            else:
                return at if position else None
        return at

    def circles(self) -> Iterator[list[Module]]:
        """The circles among all files, and among the entries of each folder."""
        graphs: dict[Module | None, dict[Module, set[Module]]] = {}
        for module, paths in self.paths.items():
            for other in {self.home(module, path) for path in paths}:
                if other is None or other == module:
                    continue
                graphs.setdefault(None, {}).setdefault(module, set()).add(other)
                shared = next((at for at, (a, b) in enumerate(zip(module, other)) if a != b), None)
                if shared is not None:
                    siblings = graphs.setdefault(module[:shared], {})
                    siblings.setdefault(module[: shared + 1], set()).add(other[: shared + 1])
        for graph in graphs.values():
            while True:
                try:
                    TopologicalSorter(graph).prepare()
                    break
                except CycleError as error:
                    circle = error.args[1][::-1]
                    graph[circle[0]].remove(circle[1])
                    yield circle


def main(folders: list[str]) -> int:
    found = {
        f"{folder}: " + " -> ".join("::".join(module) or "crate" for module in circle)
        for folder in folders
        for circle in Crate(Path(folder)).circles()
    }
    print("\n".join(sorted(found)) or "no circle of imports")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
