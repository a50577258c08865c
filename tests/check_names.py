"""The names of the checks in the source, and of those that the tests assert on. In a name, * stands for anything."""

import ast


def _calls(folder, functions):
    """Each call of one of these functions, with the innermost function that it stands in."""
    for path in sorted(folder.rglob("*.py")):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        functions_there = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
        scopes = {node: one for one in functions_there for node in ast.walk(one)}
        for node, scope in scopes.items():
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in functions and node.args:
                yield path, scope, node


def _texts(node, scope):
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return [node.value]
    if isinstance(node, ast.JoinedStr):
        return ["".join(part.value if isinstance(part, ast.Constant) else "*" for part in node.values)]
    if isinstance(node, ast.IfExp):
        return _texts(node.body, scope) + _texts(node.orelse, scope)
    found = []
    for line in ast.walk(scope) if isinstance(node, ast.Name) else ():
        if isinstance(line, ast.Assign):
            target, value = line.targets[0], line.value
            both = isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple)
            for name, given in zip(target.elts, value.elts, strict=True) if both else [(target, value)]:
                found += _texts(given, scope) if getattr(name, "id", "") == node.id and given is not node else []
    return found


def _wraps(scope, call):
    return bool(scope.args.args) and getattr(call.args[0], "id", "") == scope.args.args[0].arg


def defined(folder):
    """Every check's name. One that cannot be read from the source stands as its place, which no test can match."""
    makers, names = {"Check", "verdict"}, set()
    while more := {scope.name for _, scope, call in _calls(folder, makers) if _wraps(scope, call)} - makers:
        makers |= more
    for path, scope, call in _calls(folder, makers):
        copies = any(isinstance(part, ast.Attribute) and part.attr == "name" for part in ast.walk(call.args[0]))
        if not (copies or _wraps(scope, call)):
            names.update(_texts(call.args[0], scope) or [f"unreadable name at {path.name}:{call.lineno}"])
    return names


def asserted(folder):
    """The names that some test expects to pass, and those that some test expects to warn or fail."""
    passes = [(scope, arg) for _, scope, call in _calls(folder, ["assert_passes"]) for arg in call.args[1:]]
    flags = [(scope, call.args[1]) for _, scope, call in _calls(folder, ["assert_flags"])]
    return [{name for scope, arg in found for name in _texts(arg, scope)} for found in (passes, flags)]
