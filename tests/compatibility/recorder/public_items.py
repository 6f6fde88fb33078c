"""Records a release's Rust interface: `public_items.py DOCS SOURCES FOLDER`.

DOCS holds rustdoc's JSON for the library crates in SOURCES. Two new files go to FOLDER/recorded: `api.rs`, a program
that uses every public item, and `prelude.txt`, what users' effect files must use between them.
"""

import re
import sys
from pathlib import Path

from rustdoc_json import Crate, Speller, Unnameable, angled, kind_of

# Traits that the compiler implements, and that a user cannot name or would not rely on.
UNPROMISED = re.compile(r"StructuralPartialEq|Freeze|Unpin|UnwindSafe")


def is_open(item):
    return "non_exhaustive" in item["attrs"]


def fields_of(crate, shape):
    """A struct's or a variant's public fields, and whether it has no others."""
    if isinstance(shape, str):
        return [], True
    kind, inner = kind_of(shape)
    numbers = inner if kind == "tuple" else inner["fields"]
    fields = crate.items(numbers)
    return fields, len(fields) == len(numbers) and (kind == "tuple" or not inner["has_stripped_fields"])


def own_impls(crate, inner):
    impls = [item["inner"]["impl"] for item in crate.items(inner.get("impls", []))]
    return [impl for impl in impls if not impl["blanket_impl"] and not impl["is_negative"]]


class Program:
    """Each check is a function that compiles only while the item can be used as it could in the release."""

    def __init__(self):
        self.lines = []

    def add(self, code):
        self.lines.append(f"const _: () = {{ {code} }};")

    def attempt(self, name, check, *arguments):
        try:
            check(*arguments)
        except Unnameable as cause:
            self.lines.append(f"// {name} needs {cause}, which a user cannot name.")

    def export(self, crate, path, item):
        self.add(f"use {path};")
        kind, inner = kind_of(item["inner"]) if item else (None, None)
        spell = Speller(crate)
        if kind == "function":
            self.call(spell, path, inner, [])
        elif kind in ("constant", "static"):
            self.add(f"fn check() {{ let _: &{spell.type(inner['type'])} = &{path}; }}")
        elif kind == "type_alias":
            parameters, _ = spell.generics(inner["generics"])
            alias = path + angled([each["name"] for each in inner["generics"]["params"]])
            self.add(f"fn check{parameters}(it: {alias}) -> {spell.type(inner['type'])} {{ it }}")
        elif kind == "trait":
            self.implement(crate, path, inner)
        elif kind in ("struct", "enum"):
            self.take_apart(crate, path, item)
            for impl in own_impls(crate, inner):
                if impl["trait"]:
                    self.attempt(path, self.trait_impl, crate, impl, inner["generics"])
                else:
                    self.members(crate, impl)

    def call(self, spell, path, function, outer_generics):
        parameters, clause = spell.generics(*outer_generics, function["generics"])
        inputs = [spell.type(each) for _, each in function["sig"]["inputs"]]
        declared = ", ".join(f"a{index}: {each}" for index, each in enumerate(inputs))
        # Name the type arguments, since some appear in no argument.
        named = [each["name"] for each in function["generics"]["params"] if not each["name"].startswith(("'", "impl "))]
        turbofish = f"::{angled(named)}" if named else ""
        call = f"{path}{turbofish}({', '.join(f'a{index}' for index in range(len(inputs)))})"
        output = spell.type(function["sig"]["output"])
        header = "const " * function["header"]["is_const"] + f"fn check{parameters}({declared})"
        if function["header"]["is_unsafe"]:
            call = f"unsafe {{ {call} }}"
        if "impl " in output:
            # With no return type to elide them in, lifetimes are left out.
            output = re.sub(r" \+ '\w+", "", output)
            output = re.sub(r"&(?!')", "&'all ", output).replace("'_", "'all")
            declared = re.sub(r"&(?!')", "&'all ", declared).replace("'_", "'all")
            parameters = "<'all, " + parameters[1:] if parameters else "<'all>"
            self.add(f"fn check{parameters}({declared}) -> {output}{clause} {{ {call} }}")
        else:
            self.add(f"{header}{clause} {{ std::mem::forget::<{output}>({call}) }}")

    def take_apart(self, crate, path, item):
        """Matches every field and variant, with no wildcard unless the release asked for one."""
        kind, inner = kind_of(item["inner"])
        spell = Speller(crate, path + angled([each["name"] for each in inner["generics"]["params"]]))
        if kind == "struct":
            arms = [self.arm(spell, path, item, inner["kind"])]
        else:
            variants = crate.items(inner["variants"])
            arms = [self.arm(spell, f"{path}::{each['name']}", each, each["inner"]["variant"]["kind"]) for each in variants]
            if is_open(item) or len(variants) < len(inner["variants"]):
                arms.append("_ => {}")
        parameters, clause = spell.generics(inner["generics"])
        self.add(f"fn check{parameters}(it: &{spell.own}){clause} {{ match it {{ {' '.join(arms)} }} }}")

    def arm(self, spell, path, item, shape):
        fields, complete = fields_of(spell.crate, shape)
        bindings = [f"{field['name']}: f{index}" for index, field in enumerate(fields)]
        if is_open(item) or not complete:
            bindings.append("..")
        uses = ""
        for index, field in enumerate(fields):
            try:
                uses += f" let _: &{spell.type(field['inner']['struct_field'])} = f{index};"
            except Unnameable:
                pass  # Its name is still held, by the pattern.
        return f"{path} {{ {', '.join(bindings)} }} => {{{uses} }}"

    def members(self, crate, impl):
        spell = Speller(crate, Speller(crate).type(impl["for"]))
        for member in crate.items(impl["items"]):
            kind, inner = kind_of(member["inner"])
            name = f"<{spell.own}>::{member['name']}"
            if kind == "function":
                self.attempt(name, self.call, spell, name, inner, [impl["generics"]])
            else:
                parameters, clause = spell.generics(impl["generics"])
                self.add(f"fn check{parameters}(){clause} {{ let _: {spell.type(inner['type'])} = {name}; }}")

    def trait_impl(self, crate, impl, type_generics):
        if UNPROMISED.search(impl["trait"]["path"]):
            return
        spell = Speller(crate, Speller(crate).type(impl["for"]))
        trait = spell.path(impl["trait"])
        if trait.startswith("serde::Deserialize"):
            trait = "serde::de::DeserializeOwned"
        trait = re.sub(r"&(?!')", "&'static ", trait).replace("'_", "'static")
        generics = impl["generics"]
        if impl["is_synthetic"]:
            # Rustdoc leaves the type's own bounds out of the impls that the compiler supplies.
            generics = {**generics, "params": type_generics["params"]}
        parameters, clause = spell.generics(generics)
        self.add(f"fn is<It: {trait}>() {{}} fn check{parameters}(_: &{spell.own}){clause} {{ is::<{spell.own}>() }}")

    def implement(self, crate, path, trait):
        """Implements a trait as a user would, so that a new required item or a changed signature fails."""
        spell = Speller(crate)
        predicates = [f"Self: {spell.bounds(trait['bounds'])}"]
        members = []
        for member in crate.items(trait["items"]):
            kind, inner = kind_of(member["inner"])
            if kind == "assoc_type":
                predicates.append(f"Any: {spell.bounds(inner['bounds'])}")
                members.append(f"type {member['name']} = Any;")
            elif kind == "assoc_const":
                members.append(f"const {member['name']}: {spell.type(inner['type'])} = panic!();")
            else:
                parameters, clause = spell.generics(inner["generics"])
                inputs = [f"{'self' if name == 'self' else '_'}: {spell.type(each)}" for name, each in inner["sig"]["inputs"]]
                output = spell.type(inner["sig"]["output"])
                members.append(f"fn {member['name']}{parameters}({', '.join(inputs)}) -> {output}{clause} {{ panic!() }}")
        clause = ", ".join(predicates)
        self.add(f"struct Own<Any>(Any); impl<Any> {path} for Own<Any> where {clause} {{ {' '.join(members)} }}")


def prelude_uses(crates):
    """A line for each item of the prelude, and for each member, field, variant and operator of those."""
    defined = {definition: (crate, item) for crate in crates for _, item, definition in crate.exports if item}
    effects = next(crate for crate in crates if crate.name == "sdf_effects")
    for path, _, definition in effects.exports:
        if not path.startswith("sdf_effects::prelude::"):
            continue
        name = path.split("::")[-1]
        yield f"attribute {name}" if definition[0] == "proc_attribute" else f"name {name}"
        crate, item = defined[definition]
        kind, inner = kind_of(item["inner"])
        if kind == "trait":
            yield from (f"name {name}::{member['name']}" for member in crate.items(inner["items"]))
        elif kind == "enum":
            yield from (f"name {name}::{variant['name']}" for variant in crate.items(inner["variants"]))
        elif kind == "struct":
            yield from (f"field {name}.{field['name']}" for field in fields_of(crate, inner["kind"])[0])
        for impl in own_impls(crate, inner):
            if not impl["trait"]:
                yield from (f"name {name}::{member['name']}" for member in crate.items(impl["items"]))
            elif crate.definition(impl["trait"]["id"])[1:3] == ("core", "ops"):
                spell = Speller(crate)
                yield re.sub(r"\w+::", "", f"operator <{spell.type(impl['for'])} as {spell.path(impl['trait'])}>")


def macro_arguments(sources):
    for macro in ("effect", "param"):
        parser = (sources / f"sdf-macros/src/{macro}.rs").read_text()
        yield from (f"argument {macro}({word})" for word in re.findall(r'^ +"(\w+)" =>', parser, re.MULTILINE))


def write_new(path, lines):
    with path.open("x") as file:
        file.writelines(f"{line}\n" for line in lines)


def main():
    docs, sources, folder = map(Path, sys.argv[1:])
    public_paths = {}
    crates = [Crate(file, public_paths) for file in sorted(docs.glob("*.json"))]
    program = Program()
    for crate in crates:
        for path, item, _ in crate.exports:
            program.attempt(path, program.export, crate, path, item)
    heading = "// Uses every public item of the release. It is recorded, and only has to compile."
    write_new(folder / "recorded/api.rs", [heading, *dict.fromkeys(program.lines)])
    write_new(folder / "recorded/prelude.txt", sorted({*prelude_uses(crates), *macro_arguments(sources)}))


if __name__ == "__main__":
    main()
