use super::{Allocation, Contract, Handling};
use crate::program::Context;
use catapult_ir::{
    Argument, Author, Block, BlockId, Body, Call, EntityId, Function, Inst, InstId, Linkage, Loc, Op, Operand, Param,
    Predicate, Program, StoreKind, Symbol, SymbolId, SymbolKind, Type, Unit,
};
use catapult_spec::{Library, Selection};

/// The functions with no body, and then those that a test defines. Each takes and returns a pointer.
const NAMES: [&str; 7] = ["malloc", "free", "abort", "unseen", "first", "second", "third"];
const FIRST_DEFINED: usize = 4;
const NULL: Operand = Operand::Constant { ty: Type::Pointer, value: 0 };
const PARAM: Operand = Operand::Param(0);
const MALLOC: Allocation = Allocation { family: "malloc", can_fail: true, may_be_null: true };

fn value(inst: u32) -> Operand {
    Operand::Inst(InstId(inst))
}

fn call(name: &str, value: Operand) -> Op {
    let symbol = SymbolId(NAMES.iter().position(|&known| known == name).expect("a listed name") as u32);
    let args = vec![Argument { value, is_scalar: true, nonnull: false }];
    Op::Call(Box::new(Call {
        callee: Operand::Address { symbol, offset: 0 },
        args,
        method: None,
        returns_twice: false,
    }))
}

fn is_null(left: Operand) -> Op {
    Op::Compare { predicate: Predicate::Eq, left, right: NULL }
}

fn branch(test: u32, then: u32, otherwise: u32) -> Op {
    Op::Branch { condition: value(test), then: BlockId(then), otherwise: BlockId(otherwise) }
}

/// Instructions are numbered through all blocks.
fn body(ops: Vec<Op>) -> Body {
    let mut body = Body::default();
    for op in ops {
        let ends_block = matches!(op, Op::Jump(_) | Op::Branch { .. } | Op::Return(_) | Op::Unreachable);
        let ty = match op {
            Op::Call(_) | Op::Phi { .. } => Type::Pointer,
            Op::Compare { .. } => Type::Int { bits: 1 },
            _ => Type::Void,
        };
        body.insts.push(Inst::new(op, ty, Loc::default(), Author::User));
        let (start, end) = (body.blocks.last().map_or(0, |block| block.end), body.insts.len() as u32);
        body.blocks.extend(ends_block.then_some(Block { start, end }));
    }
    body
}

/// Gives `check` the contracts of `first`, `second` and `third`, as far as they have `bodies`, and then that of `unseen`.
fn infer(bodies: Vec<Vec<Op>>, check: impl FnOnce(&[Contract])) {
    let defined = FIRST_DEFINED..FIRST_DEFINED + bodies.len();
    let mut bodies = std::iter::repeat_n(None, FIRST_DEFINED).chain(bodies.into_iter().map(|ops| Some(body(ops))));
    let symbol = |name: &str| {
        let params = vec![Param { ty: Type::Pointer, ..Param::default() }];
        let function =
            Function { params, never_returns: name == "abort", body: bodies.next().flatten(), ..Function::default() };
        let (name, display, kind) = (name.to_owned(), name.to_owned(), SymbolKind::Function(function));
        Symbol { name, display, linkage: Linkage::External, loc: Loc::default(), kind }
    };
    let unit = Unit { pointer_bits: 64, symbols: NAMES.map(symbol).into(), ..Unit::default() };
    let (program, spec) = (Program::link(vec![unit], true), Library::builtin().select(&Selection::default()).unwrap());
    let context = Context::new(&program, &spec);
    let ids = defined.chain([FIRST_DEFINED - 1]).map(|symbol| program.resolve(0, SymbolId(symbol as u32)));
    check(&ids.map(|id: EntityId| context.contract(id).cloned().unwrap_or_default()).collect::<Vec<_>>());
}

#[test]
fn an_allocator_that_retries_cannot_fail() {
    let retries = vec![
        Op::Jump(BlockId(1)),
        call("malloc", PARAM),
        is_null(value(1)),
        branch(2, 1, 2),
        Op::Return(Some(value(1))),
    ];
    let wraps = vec![call("malloc", PARAM), Op::Return(Some(value(0)))];
    infer(vec![retries, wraps], |found| {
        assert_eq!(found[0].allocates, Some(Allocation { can_fail: false, may_be_null: false, ..MALLOC }));
        assert_eq!(found[1].allocates, Some(MALLOC));
    });
}

#[test]
fn an_allocator_is_found_in_a_cycle_of_calls() {
    let allocates = vec![call("third", NULL), call("malloc", PARAM), Op::Return(Some(value(1)))];
    let wraps = |inner| vec![call(inner, PARAM), Op::Return(Some(value(0)))];
    infer(vec![wraps("second"), allocates, wraps("first")], |found| {
        assert!(found[..3].iter().all(|contract| contract.allocates == Some(MALLOC)), "{found:?}");
    });
}

#[test]
fn what_keeps_its_block_is_no_allocator() {
    let store = Op::Store { address: PARAM, value: value(0), kind: StoreKind::Scalar };
    let keeps = vec![call("malloc", NULL), store, Op::Return(Some(value(0)))];
    infer(vec![keeps], |found| assert_eq!(found[0].allocates, None));
}

#[test]
fn an_argument_is_released_borrowed_or_kept() {
    let releases =
        vec![is_null(PARAM), branch(0, 2, 1), call("free", PARAM), Op::Jump(BlockId(2)), Op::Return(Some(NULL))];
    let passes_to = |callee| vec![call(callee, PARAM), Op::Return(Some(NULL))];
    infer(vec![releases, passes_to("second"), passes_to("unseen")], |found| {
        let handlings: Vec<Handling> = found[..3].iter().map(|contract| contract.handling(0)).collect();
        assert_eq!(handlings, [Handling::Releases("malloc"), Handling::Borrows, Handling::MayKeep]);
    });
}

#[test]
fn two_callers_that_release_afterwards_show_that_it_is_lent() {
    let lends = || vec![call("malloc", NULL), call("unseen", value(0)), call("free", value(0)), Op::Return(Some(NULL))];
    infer(vec![lends()], |found| assert_eq!(found[1].handling(0), Handling::MayKeep));
    infer(vec![lends(), lends()], |found| assert_eq!(found[2].handling(0), Handling::IsLent));
}

#[test]
fn a_caller_of_what_never_returns_never_returns() {
    let calls = |callee| vec![call(callee, NULL), Op::Return(Some(NULL))];
    infer(vec![calls("second"), calls("abort"), calls("unseen")], |found| {
        assert_eq!(found[..3].iter().map(|contract| contract.never_returns).collect::<Vec<_>>(), [true, true, false]);
    });
}
