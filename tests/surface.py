"""The public surface of the installed pbcore, a line for each name. Run this file to print it.

    pbcore.Job.check(self)          a function, a method or a constructor
    pbcore.Result.title             a value
    pbcore.plugin.Task.name = ''    a plain value, or the default of a class's attribute
    pbcore.Result.x.y               a member of what `x` gives, whose class has no public name
    pbcore.InputError < Exception   a class that it is a kind of
    pbcore.Budget needs U dof       what a class of a user's own must have
    pbcore.BudgetRow has vars       `vars()` works on it, so its class has no slots

Left out is what the manual's page on the API calls private: names that begin with an underscore,
the `WORKINGS`, the constructors of what pbcore makes, and whatever says in its docstring that it
is "for pbcore's own use".
"""

import functools
import importlib
import inspect
import re
import sys
import typing

import attrs

PUBLIC = (
    "pbcore",
    "pbcore.maths",
    "pbcore.physics",
    "pbcore.plugin",
    "pbcore.presentation",
    "pbcore.testing",
)
WORKINGS = {
    *("ledger", "dependence", "usages", "settings", "handovers", "paths"),
    *("context", "device", "feeds", "evaluated"),
}
MADE_BY_PBCORE = {"Estimate", "Estimates", "Result", "Stage", "Setup", "Side", "Point", "Numbers"}
DEPTH = 2
"""Classes with no public name are followed this far, as to `StageResult.instruments.inputs`."""
OPERATIONS = re.compile(
    "__(r?(add|sub|mul|truediv|pow)|neg|abs|len|iter|contains|getitem|call|format|float)__"
)


def surface():
    for module in map(importlib.import_module, PUBLIC):
        for name in sorted(set(module.__all__) - {"__version__"}):
            path, thing = f"{module.__name__}.{name}", getattr(module, name)
            if is_ours(thing):
                yield from [path] if name in MADE_BY_PBCORE else construction(path, thing)
                yield from (f"{path} < {base.__name__}" for base in public_bases(thing))
                yield from [f"{path} has vars"] if thing.__dictoffset__ else ()
                yield from members(path, thing, ())
            else:
                yield from described(path, thing, ())


@functools.cache
def exported():
    modules = map(importlib.import_module, PUBLIC)
    things = (getattr(module, name) for module in modules for name in module.__all__)
    return set(filter(is_ours, things))


def is_ours(thing):
    return isinstance(thing, type) and thing.__module__.startswith("pbcore.")


def public_bases(cls):
    standard = ("builtins", "collections.abc")
    return [base for base in cls.__mro__[1:-1] if base in exported() or base.__module__ in standard]


def construction(path, cls):
    yield path + parameters(cls)
    if typing.Protocol in cls.__bases__:
        yield " ".join([path, "needs", *sorted(declared(cls))])
    else:
        yield " ".join([path, "needs", *sorted(getattr(cls, "__abstractmethods__", ()))])


def declared(cls):
    """Each public member's name, with the class that declares it."""
    found = {}
    for base in filter(is_ours, reversed(cls.__mro__)):
        assigned = re.findall(r"self\.(\w+)(?=(?:, self\.\w+)*(?::[^=\n]+)? = )", source(base))
        found |= dict.fromkeys([*assigned, *inspect.get_annotations(base), *vars(base)], base)
    return {
        name: base
        for name, base in found.items()
        if OPERATIONS.fullmatch(name) or not (name.startswith("_") or name in WORKINGS)
    }


@functools.cache
def source(cls):
    return "" if attrs.has(cls) else inspect.getsource(cls)


def members(path, cls, outer):
    for name, base in sorted(declared(cls).items()):
        member = vars(base).get(name, ...)
        if isinstance(member, property | functools.cached_property):
            getter = member.fget if isinstance(member, property) else member.func
            yield from described(f"{path}.{name}", getter, outer, called=False)
        elif inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
            yield from described(f"{path}.{name}", getattr(cls, name), outer)
        else:
            yield from described(f"{path}.{name}", member, outer, called=False)
            yield from given(f"{path}.{name}", inspect.get_annotations(base).get(name), base, outer)


def described(path, thing, outer, called=True):
    if not callable(thing):
        yield path if literal(thing) == "..." else f"{path} = {literal(thing)}"
    elif "for pbcore's own use" not in (thing.__doc__ or ""):
        yield path + (parameters(thing) if called else "")
        yield from given(path, inspect.get_annotations(thing).get("return"), thing, outer)


def given(path, annotation, owner, outer):
    for cls in classes_in(annotation, vars(sys.modules[owner.__module__])):
        if cls not in exported() and cls not in outer and len(outer) < DEPTH:
            yield from members(path, cls, (*outer, cls))


def classes_in(annotation, names):
    annotation = getattr(annotation, "__forward_arg__", annotation)
    if isinstance(annotation, str):
        yield from filter(is_ours, map(names.get, re.findall(r"\w+", annotation)))
    elif is_ours(annotation):
        yield annotation
    else:
        for part in (typing.get_origin(annotation), *typing.get_args(annotation)):
            yield from classes_in(part, names) if part else ()


def parameters(function):
    if isinstance(function, type) and not is_made_in_python(function):
        return ""
    signature = inspect.signature(function)
    bare = [
        parameter.replace(annotation=parameter.empty, default=default(parameter))
        for parameter in signature.parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("Ellipsis", "...")


def is_made_in_python(cls):
    return inspect.isfunction(cls.__init__) and typing.Protocol not in cls.__bases__


def default(parameter):
    is_plain = parameter.default is parameter.empty or literal(parameter.default) != "..."
    return parameter.default if is_plain else ...


def literal(value):
    parts = value if type(value) is tuple else [value]
    is_plain = all(part is None or type(part) in (bool, int, float, str) for part in parts)
    return repr(value) if is_plain else "..."


if __name__ == "__main__":
    print("\n".join(dict.fromkeys(surface())))
