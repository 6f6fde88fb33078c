"""Reads rustdoc's JSON: which items of a workspace are public, and how a user would spell their types."""

import json

STANDARD = {"core", "alloc", "std"}
# Third-party crates whose items stand in public signatures, and are exported at their roots.
THIRD_PARTY = {"num_rational": "num_rational", "serde": "serde", "serde_core": "serde"}


class Unnameable(Exception):
    """A type that a user cannot write, because it is hidden, private or another crate's."""


def kind_of(tagged):
    """The one key of a tagged union, and what it holds."""
    return next(iter(tagged.items()))


def angled(parts):
    return f"<{', '.join(parts)}>" if parts else ""


class Crate:
    def __init__(self, file, public_paths):
        document = json.loads(file.read_text())
        self.index = document["index"]
        self.paths = document["paths"]
        self.root = self.item(document["root"])
        self.name = self.root["name"]
        self.public_paths = public_paths
        self.exports = list(self.walk(self.root, self.name))
        for path, item, definition in self.exports:
            if item:
                public_paths.setdefault(definition, path)

    def item(self, number):
        return self.index.get(str(number))

    def items(self, numbers):
        """Those of these items that are neither private nor hidden."""
        return [item for item in map(self.item, numbers) if item and "#[doc(hidden)]" not in str(item["attrs"])]

    def definition(self, number):
        """Where an item is defined, which identifies it across crates."""
        entry = self.paths.get(str(number))
        return entry and (entry["kind"], *entry["path"])

    def walk(self, module, prefix):
        """Each public path, with its item unless that is another crate's, and its definition."""
        for child in self.items(module["inner"]["module"]["items"]):
            kind, inner = kind_of(child["inner"])
            if kind == "use" and inner["is_glob"]:
                yield from self.walk(self.item(inner["id"]), prefix)
                continue
            name = inner["name"] if kind == "use" else child["name"]
            number = inner["id"] if kind == "use" else child["id"]
            item = self.item(number)
            yield f"{prefix}::{name}", item, self.definition(number)
            if item and "module" in item["inner"]:
                yield from self.walk(item, f"{prefix}::{name}")

    def public_path(self, number):
        definition = self.definition(number)
        if definition in self.public_paths:
            return self.public_paths[definition]
        if not definition:
            raise Unnameable(number)
        _, crate, *modules, name = definition
        if crate in STANDARD:
            depth = 2 if modules[:2] in (["sync", "atomic"], ["sync", "mpsc"]) else 1
            return "::".join(["std", *modules[:depth], name])
        if crate in THIRD_PARTY:
            return f"{THIRD_PARTY[crate]}::{name}"
        raise Unnameable("::".join(definition[1:]))


class Speller:
    """Writes types as Rust, with `own` in the place of `Self`."""

    def __init__(self, crate, own="Self"):
        self.crate = crate
        self.own = own

    def type(self, tagged):
        if tagged is None:
            return "()"
        kind, inner = kind_of(tagged)
        match kind:
            case "primitive":
                return "!" if inner == "never" else inner
            case "generic":
                return self.own if inner == "Self" else inner
            case "resolved_path":
                return self.path(inner)
            case "tuple":
                return "(" + "".join(f"{self.type(part)}, " for part in inner).rstrip() + ")"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array":
                return f"[{self.type(inner['type'])}; {inner['len']}]"
            case "borrowed_ref":
                lifetime = f"{inner['lifetime']} " if inner["lifetime"] else ""
                target = self.type(inner["type"])
                if target.startswith(("dyn ", "impl ")) and " + " in target:
                    target = f"({target})"
                return f"&{lifetime}{'mut ' * inner['is_mutable']}{target}"
            case "impl_trait":
                return f"impl {self.bounds(inner)}"
            case "dyn_trait":
                traits = [self.path(each["trait"]) for each in inner["traits"]]
                return "dyn " + " + ".join(traits + [inner["lifetime"]] * bool(inner["lifetime"]))
            case "function_pointer":
                inputs = ", ".join(self.type(each) for _, each in inner["sig"]["inputs"])
                return f"fn({inputs}) -> {self.type(inner['sig']['output'])}"
            case "qualified_path":
                return f"<{self.type(inner['self_type'])} as {self.path(inner['trait'])}>::{inner['name']}"
        raise Unnameable(kind)

    def path(self, path):
        name = self.crate.public_path(path["id"])
        if not path["args"]:
            return name
        kind, inner = kind_of(path["args"])
        if kind == "parenthesized":
            return f"{name}({', '.join(map(self.type, inner['inputs']))}) -> {self.type(inner['output'])}"
        arguments = [self.argument(each) for each in inner["args"]]
        for each in inner["constraints"]:
            relation, target = kind_of(each["binding"])
            bound = f" = {self.argument(target)}" if relation == "equality" else f": {self.bounds(target)}"
            arguments.append(each["name"] + bound)
        return name + angled(arguments)

    def argument(self, tagged):
        kind, inner = kind_of(tagged)
        if kind == "type":
            return self.type(inner)
        return inner if kind == "lifetime" else inner["expr"]

    def bounds(self, bounds):
        spelled = []
        for kind, inner in map(kind_of, bounds):
            if kind == "trait_bound":
                spelled.append("?" * (inner["modifier"] == "maybe") + self.path(inner["trait"]))
            elif kind == "outlives":
                spelled.append(inner)
        return " + ".join(spelled)

    def generics(self, *lists):
        """The parameters and the `where` clause of one function that has all of these lists' generics."""
        parameters, predicates = [], []
        for generics in lists:
            for parameter in generics["params"]:
                kind, inner = kind_of(parameter["kind"])
                if kind == "const":
                    parameters.append(f"const {parameter['name']}: {self.type(inner['type'])}")
                elif kind == "lifetime" or not inner["bounds"]:
                    parameters.append(parameter["name"])
                elif not inner["is_synthetic"]:
                    parameters.append(f"{parameter['name']}: {self.bounds(inner['bounds'])}")
            for kind, inner in map(kind_of, generics["where_predicates"]):
                if kind == "bound_predicate":
                    predicates.append(f"{self.type(inner['type'])}: {self.bounds(inner['bounds'])}")
        parameters.sort(key=lambda parameter: not parameter.startswith("'"))
        return angled(parameters), f" where {', '.join(predicates)}" if predicates else ""
