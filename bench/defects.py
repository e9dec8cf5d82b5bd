"""Finds the edits that would put a defect into a function, judging by its text alone.

Each finder is strict, and passes over a place where the edit might be harmless. All of them trust the program: a
branch that it has can be taken, and a result that it tests for null can be null.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import takewhile

from bench.source import LOOPS, Edit, Function, Source, Statement

_FREE = re.compile(r" (?P<function>\w*[fF]ree) \( (?P<pointer>(?P<variable>\w+)(?: (?:->|\.) \w+)*) \) ; ")
#: These release the block itself, so calling one twice is never harmless.
_PLAIN_FREE = re.compile(r"(z|sds|s_|lp_|rax_|OPENSSL_|sqlite3_)?free")
_ALLOCATOR = r"\w*(?i:alloc|dup|new|create|empty)\w*"
_LOOKUP = r"(?:\w*(?i:alloc|dup|new|find|lookup|search|get)\w*|str(?:r?chr|str|pbrk)|memchr)"
_NEVER_NULL = re.compile(r"[zx](m|c|re)alloc\w*|[zx]strdup|sds\w*|\w*create\w*")
_CAST = r"(?:\( [\w *]+\) )?"
_LEAVES = re.compile(r" (return|goto|break|continue|exit|abort) ")
_SCALAR = r"(?:(?:unsigned |long |short |int |char |u?int\d+_t |s?size_t |U?Int32 |[ui]\d+ )+|(?:\w+ )+(?:\* )+)"
_INITIALIZED = re.compile(rf" (?!static|return|else){_SCALAR}(?P<variable>\w+) = (?:- )?(?:\d\w*|[A-Z_]+) ; ")


@dataclass(frozen=True)
class Plant:
    #: The variable that the defect is about.
    variable: str
    edits: tuple[Edit, ...]


@dataclass(frozen=True)
class Kind:
    name: str
    find: Callable[[Source, Function], Iterator[Plant]]
    #: Matches the Catapult rules that report it.
    rules: str
    #: Matches the warnings of Clang's analyzer that report it.
    warnings: str


def _name(variable: str) -> str:
    """Matches the variable, or a path from it, but not a field of the same name."""
    return rf"(?<!->)(?<!\.) {re.escape(variable)} "


def mentions(text: str, variable: str) -> int:
    return len(re.findall(f"(?={_name(variable)})", text))


def assignments(text: str, variable: str) -> int:
    """Taking the address counts too; storing through the pointer does not."""
    assigned = rf"(?<!^ \*)(?<![;{{}}()] \*){_name(variable)}(?:\) )*= "
    return len(re.findall(rf"{assigned}| & (?:\( )*{re.escape(variable)} (?!->|\[)", text))


def _dereferences(statement: Statement, pointer: str) -> bool:
    if statement.kind != "simple" or re.search(r" (\?|&&|\|\||sizeof|&|assert) ", _without_sizeof(statement.head)):
        return False
    escaped = re.escape(pointer)
    library_call = rf" (?:mem(?:set|cpy|move)|str(?:n?cpy|cat|len)) \( {escaped} [,)]"
    pattern = rf"{_name(pointer)}(?:->|\[)|(?:^| [=(,]) \* {escaped} |{library_call}"
    return bool(re.search(pattern, _without_sizeof(statement.head))) and not assignments(statement.head, pointer)


def _without_sizeof(text: str) -> str:
    return re.sub(r"sizeof (?:\( [^()]*\)|\* \w+)", "1", text)


def _straight(statements: Iterable[Statement]) -> list[Statement]:
    """The leading statements that neither branch nor leave."""
    return list(takewhile(lambda it: it.kind == "simple" and not _LEAVES.match(it.head), statements))


def _is_null_test(text: str, subject: str) -> bool:
    return text in (f" ! {subject} ", f" {subject} == NULL ", f" {subject} == 0 ", f" NULL == {subject} ")


def _is_allocated_before(function: Function, statement: Statement, variable: str) -> bool:
    """Whether a local gets its one value from an allocator, on the way to the statement."""
    text = function.body.text
    declaration = re.search(rf"[;{{}}] (?!return|else|goto)((?:\w+ )+)(?:[^;(){{}}]*, )?(?:\* )*{variable} [=;,]", text)
    cleared = len(re.findall(rf"{_name(variable)}= (?:NULL|0) [;,]", text))
    if not declaration or "static" in declaration[1] or assignments(text, variable) - cleared != 1:
        return False
    allocation = re.compile(rf"{_name(variable)}= {_CAST}{_ALLOCATOR} \(")
    return any(allocation.search(it.head) for outer in (statement, *statement.ancestors()) for it in outer.before())


def _frees(function: Function) -> Iterator[tuple[Statement, str, str]]:
    """Each statement that surely releases a block, with the pointer and the variable that it starts from."""
    for statement in function.body.walk():
        call = _FREE.fullmatch(statement.head)
        if not call:
            continue
        pointer, variable = call["pointer"], call["variable"]
        tests = [part for outer in statement.ancestors() for part in re.split(r"\|\||&&", outer.head)]
        if any(_is_null_test(test, pointer) for test in tests):
            continue
        is_local = pointer == variable and _is_allocated_before(function, statement, variable)
        if is_local or _PLAIN_FREE.fullmatch(call["function"]):
            yield statement, pointer, variable


def _dropped_free(_: Source, function: Function) -> Iterator[Plant]:
    for statement, pointer, variable in _frees(function):
        rest = statement.after()
        run = _straight(rest)
        leaves = len(rest) > len(run) and re.match(r" (return|goto) ", rest[len(run)].head)
        in_branch = any(outer.kind == "if" for outer in statement.ancestors())
        in_cleanup = any(it.kind == "label" and re.search("err|fail|oom", it.text) for it in statement.before())
        if (
            leaves
            and (in_branch or in_cleanup)
            and function.name != "main"
            and pointer == variable
            and _is_allocated_before(function, statement, variable)
            and not any(mentions(it.text, variable) for it in rest)
            and not re.search(rf"{_name(variable)}= (?:NULL|0) ;", "".join(it.text for it in statement.before()[:3]))
        ):
            yield Plant(variable, ((statement.start, statement.end, ";"),))


def _dropped_null_test(source: Source, function: Function) -> Iterator[Plant]:
    result = rf" (?P<pointer>(?P<variable>\w+)(?: -> \w+)*) = {_CAST}(?P<function>{_LOOKUP}) \( .*\) "
    for test in function.body.walk():
        if test.kind != "if" or len(test.children) > 1 or not _LEAVES.match(list(test.walk())[-1].head):
            continue
        if call := re.fullmatch(rf" \({result}\) == (?:NULL|0) ", test.head):
            closing = test.tokens.index(test.children[0].tokens[0]) - 4
            replacement = source.text[test.tokens[3].start : test.tokens[closing].start] + ";"
        else:
            call = re.search(rf"(?<!->)(?<!\.){result}; $", test.before()[0].head) if test.before() else None
            if not call or not _is_null_test(test.head, call["pointer"]):
                continue
            replacement = ";"
        following = takewhile(lambda it: it.kind != "label", test.after())
        use = next((it for it in following if mentions(it.text, call["pointer"])), None)
        if use and _dereferences(use, call["pointer"]) and not _NEVER_NULL.fullmatch(call["function"]):
            yield Plant(call["variable"], ((test.start, test.end, replacement),))


def _early_free(source: Source, function: Function) -> Iterator[Plant]:
    for statement, pointer, variable in _frees(function):
        for use in _straight(statement.before()):
            if assignments(use.head, pointer) or assignments(use.head, variable):
                break
            if _dereferences(use, pointer):
                moved = source.text[statement.start : statement.end]
                yield Plant(variable, ((use.start, use.start, f"{moved} "), (statement.start, statement.end, ";")))
                break


def _repeated_free(source: Source, function: Function) -> Iterator[Plant]:
    """The second call comes as late as the statements after the first allow."""
    for statement, _, variable in _frees(function):
        last = statement
        for following in _straight(statement.after()):
            if mentions(following.head, variable):
                break
            last = following
        call = source.text[statement.start : statement.end]
        if last is statement:
            yield Plant(variable, ((statement.start, statement.end, f"{{ {call} {call} }}"),))
        else:
            yield Plant(variable, ((last.end, last.end, f" {call}"),))


def _is_read_before_set(function: Function, declaration: Statement, variable: str) -> bool:
    scope = [it for sibling in declaration.after() for it in sibling.walk()]
    uses = [it for it in scope if mentions(_without_sizeof(it.head), variable)]
    sets = [it for it in uses if assignments(it.head, variable)]
    read = next((it for it in uses if it not in sets and it.head != f" ( void ) {variable} ; "), None)
    if not read:
        return False
    earlier_sets = [it for it in sets if it.start < read.start]
    is_always_read = read in declaration.after() and not re.search(r" (\?|&&|\|\|) ", read.head)
    if not earlier_sets:
        # In a loop, a later assignment could come first.
        repeats = any(outer.kind in LOOPS for outer in read.ancestors()) or any(it.kind == "label" for it in scope)
        return is_always_read or not sets or not repeats

    # Or a jump goes past every assignment, to a read.
    for jump in takewhile(lambda it: it is not uses[0], scope):
        target = re.fullmatch(r" goto (\w+) ; ", jump.head)
        for label in (it for it in function.body.children if target and it.text == f" {target[1]} : "):
            use = next((it for it in label.after() if mentions(it.text, variable) or _LEAVES.match(it.head)), None)
            if use and use in uses and use not in sets and not re.search(r" (\?|&&|\|\|) ", use.head):
                return True

    # Or the one assignment is in a branch, and nothing else can keep the run from the read.
    branches = [outer for outer in earlier_sets[0].ancestors() if outer.kind == "if" and outer in scope]
    between = [it for it in scope if it.start < read.start]
    is_endless = any(it.kind in LOOPS and it.head in (" 1 ", " ; ; ") for it in between)
    is_left = any(re.match(r" (return|goto|exit|abort) ", it.head) for it in between)
    is_optional = len(earlier_sets) == 1 and any(len(branch.children) == 1 for branch in branches)
    return is_always_read and is_optional and not is_endless and not is_left


def _dropped_initializer(_: Source, function: Function) -> Iterator[Plant]:
    for statement in function.body.walk():
        declared = _INITIALIZED.fullmatch(statement.head)
        if declared and _is_read_before_set(function, statement, declared["variable"]):
            equals = next(token for token in statement.tokens if token.text == "=")
            yield Plant(declared["variable"], ((equals.start, statement.end, ";"),))


def _dropped_opposite(function: Function, takes: str, gives: str) -> Iterator[Plant]:
    """Drops a call that undoes an earlier one of the same function with the same argument."""
    argument = r"(?P<argument>(?:& )?(?P<variable>\w+)(?: (?:->|\.) \w+)*)"
    for statement in function.body.walk():
        call = re.fullmatch(rf" (?:\( void \) )?{gives} \( {argument} \) ; ", statement.head)
        if not call or function.name == "main" or any(re.match(" (exit|abort) ", it.head) for it in statement.after()):
            continue
        taken = re.compile(rf" {takes} \( {re.escape(call['argument'])} \) ")
        earlier = (it for outer in (statement, *statement.ancestors()) for it in outer.before())
        if any(taken.search(it.head) for it in earlier):
            yield Plant(call["variable"], ((statement.start, statement.end, ";"),))


def _dropped_unlock(_: Source, function: Function) -> Iterator[Plant]:
    return _dropped_opposite(function, r"\w*(?<![Uu]n)(?<!UN)(?i:lock)", r"\w*(?i:unlock)")


def _dropped_put(_: Source, function: Function) -> Iterator[Plant]:
    gets, puts = r"\w*(?:_ref|_get|[iI]ncr?_?[rR]ef\w*|INCREF)", r"\w*(?:_unref|_put|[dD]ecr?_?[rR]ef\w*|DECREF)"
    yield from _dropped_opposite(function, gets, puts)
    for statement in function.body.walk():
        call = re.fullmatch(r" Py_DECREF \( (?P<variable>\w+) \) ; ", statement.head)
        if call and re.search(rf"{_name(call['variable'])}= _?Py\w+ \(", function.body.text):
            yield Plant(call["variable"], ((statement.start, statement.end, ";"),))


def _is_length_of(source: Source, function: Function, bound: str, array: str) -> bool:
    """Whether the bound is written as the number of the array's elements."""
    name = array.split()[-1]
    counted = rf"(?:nitems|ARRAY_(?:SIZE|LEN\w*)|countof) \( {re.escape(array)} \)"
    divided = rf"(?:\( )?sizeof \( {re.escape(array)} \) / sizeof .*"
    declared = rf"\b(?!return|else)\w+[\s*]+{name}\s*\[\s*{re.escape(bound)}\s*\]"
    is_hidden = re.search(rf"\* {name} [;,=]", function.body.text)
    return bool(re.fullmatch(f"{counted}|{divided}", bound) or (re.search(declared, source.text) and not is_hidden))


def _inclusive_bound(source: Source, function: Function) -> Iterator[Plant]:
    """`i < N` becomes `i <= N` around a use of an array of N elements, and `i >= N` becomes `i > N` before one."""
    for statement in function.body.walk():
        if statement.kind == "for":
            counting = r" [^;]*; (?P<index>\w+) (?P<sign><) (?P<bound>[^;&|]+) ; [^;]*\+\+ [^;]*"
            test = re.fullmatch(counting, statement.head)
            guarded = statement.children
        elif statement.kind == "if" and _LEAVES.match(list(statement.walk())[-1].head):
            test = re.fullmatch(r"(?: [^&]* \|\|)? (?P<index>\w+) (?P<sign>>=) (?P<bound>[^&|]+) ", statement.head)
            guarded = statement.after() if len(statement.children) == 1 else []
        else:
            continue
        if not test:
            continue
        index, text = test["index"], "".join(it.text for it in guarded)
        arrays = re.findall(rf"(?<!&)(?<!->)(?<!\.) ((?:\w+ (?:->|\.) )*\w+) \[ {index} \]", text)
        if not assignments(text, index) and any(_is_length_of(source, function, test["bound"], it) for it in arrays):
            sign = statement.tokens[2 + len(statement.head[: test.start("sign")].split())]
            yield Plant(index, ((sign.start, sign.end, "<=" if sign.text == "<" else ">"),))


KINDS = (
    Kind("dropped-free", _dropped_free, "mem-leak", r"(?i)leak"),
    Kind("dropped-null-test", _dropped_null_test, "null-.*|unchecked-alloc", r"(?i)null"),
    Kind("early-free", _early_free, "use-after-free|double-free", r"after it is (freed|released)|released memory"),
    Kind(
        "repeated-free", _repeated_free, "double-free|use-after-free", r"after it is (freed|released)|released memory"
    ),
    Kind("dropped-initializer", _dropped_initializer, "uninit-.*", r"(?i)garbage|undefined|uninitialized"),
    Kind("dropped-unlock", _dropped_unlock, "lock-held|double-lock", r"(?i)\block"),
    Kind("dropped-put", _dropped_put, "ref-leak", r"(?i)leak"),
    Kind("inclusive-bound", _inclusive_bound, "out-of-bounds", r"(?i)out.of.bound"),
)
