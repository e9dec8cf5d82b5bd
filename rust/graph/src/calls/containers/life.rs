//! The members that make, replace and end a container's whole contents.

use super::MemberCall;
use super::arguments::{self, Handling};
use super::lend::{SMALL_KEYS, has_small_keys};
use super::state::{self, Container, Word};
use crate::eval::Evaluator;
use crate::memory::Class;
use catapult_ir::{Param, SpecialMember, Type, TypeKind};
use catapult_solver::Term;
use catapult_spec::{ContainerKind, Use};
use smallvec::SmallVec;

/// A copy of a container follows the elements in this many bytes.
const COPIED_BYTES: i64 = 128;

/// What a constructor or an assignment gives the container.
enum Value {
    /// The words of one that was moved from.
    Moved(SmallVec<[Term; 3]>),
    /// Its size, and the blocks to copy its first and last elements from.
    Copied(Term, SmallVec<[(Word, Term); 2]>),
}

pub(super) fn construct(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    let text = arguments::text(eval, call);
    let value = value_of_arguments(eval, call);
    if !call.function.is_system {
        eval.graph.overwrite(&mut eval.at, call.this.address, Some(call.this.bytes.into()), Term::TRUE);
    }
    call.this.close_loans(eval);
    install(eval, call, value, text);
    None
}

pub(super) fn assign(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    if matches!(call.arguments()[..], [(_, other)] if other == call.this.address) {
        return None;
    }
    let text = arguments::text(eval, call);
    let value = value_of_arguments(eval, call);
    call.this.invalidate(eval, Term::TRUE);
    install(eval, call, value, text);
    None
}

pub(super) fn destroy(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    call.this.invalidate(eval, Term::TRUE);
    call.this.close_loans(eval);
    None
}

pub(super) fn clear(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    call.this.invalidate(eval, Term::TRUE);
    let zero = state::number(eval, 0);
    call.this.start(eval, zero);
    None
}

pub(super) fn swap(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    let this = call.this;
    let [(_, address)] = call.arguments()[..] else { return super::change::unlisted(eval, call) };
    let other = Container { address, ..this };
    eval.emit_use(address, Use::Accessed);
    for &word in this.words() {
        let [ours, theirs] = [this, other].map(|container| container.get(eval, word));
        this.set(eval, word, theirs);
        other.set(eval, word, ours);
    }
    [this, other].into_iter().for_each(|container| container.close_loans(eval));
    None
}

fn value_of_arguments(eval: &mut Evaluator, call: &MemberCall) -> Value {
    use SpecialMember::{CopyAssignment, CopyConstructor, MoveAssignment, MoveConstructor};
    let (this, given) = (call.this, call.arguments());
    let size = match (call.function.special_member, &given[..]) {
        (special @ (CopyConstructor | CopyAssignment | MoveConstructor | MoveAssignment), &[(param, address)])
            if param.declared.kind != TypeKind::Record =>
        {
            let (other, is_move) = (Container { address, ..this }, matches!(special, MoveConstructor | MoveAssignment));
            eval.emit_use(address, Use::Accessed);
            // To move a struct, one of whose members was moved out before, is no use of that member.
            let is_incidental = eval.function.is_implicit || is_move && eval.function.is_system;
            let size = if is_incidental { other.size(eval) } else { other.use_contents(eval) };
            let words = this.words().iter().map(|&word| (word, other.get(eval, word)));
            let mut words: SmallVec<[(Word, Term); 2]> = words.collect();
            if is_move {
                other.start_moved_from(eval);
                return Value::Moved(words.iter().map(|word| word.1).collect());
            }
            words.retain(|word| !matches!(word.0, Word::Size));
            return Value::Copied(size, words);
        }
        (_, []) => Some(state::number(eval, 0)),
        (_, &[(list, first), (_, size)]) if list.declared.record == "std::initializer_list" && this.is_array() => {
            let size = eval.resize(size, eval.pointer_bits, false);
            return Value::Copied(size, [(Word::Storage, first)].into_iter().collect());
        }
        (_, &[(text, pointer)]) if arguments::is_c_string(text) && this.element_bytes == 1 => {
            arguments::literal_length(eval, pointer).map(|length| state::number(eval, length))
        }
        (_, &[(text, _), (param, size)]) if arguments::is_c_string(text) && is_size(param) => Some(size),
        (_, &[(param, size), ..]) if is_size(param) && this.kind != ContainerKind::Map => Some(size),
        _ => None,
    };
    arguments::pass(eval, call, Handling::MaybeStored);
    let size = size.map(|size| eval.resize(size, eval.pointer_bits, false));
    Value::Copied(size.unwrap_or_else(|| state::unknown(eval)), SmallVec::new())
}

pub(super) fn is_size(param: &Param) -> bool {
    matches!(param.declared.kind, TypeKind::Size | TypeKind::Unsigned)
        && matches!(param.ty, Type::Int { bits: 32 | 64 })
}

fn install(eval: &mut Evaluator, call: &MemberCall, value: Value, text: Option<Term>) {
    let this = call.this;
    match value {
        Value::Moved(values) => this.words().iter().zip(values).for_each(|(&word, value)| this.set(eval, word, value)),
        Value::Copied(size, blocks) => {
            let storage = this.start(eval, size);
            for (word, from) in blocks {
                let to = if matches!(word, Word::Storage) { storage } else { this.get(eval, word) };
                let count = if matches!(word, Word::Storage) { size } else { state::number(eval, 1) };
                copy_elements(eval, call, (to, from), count);
            }
            text.into_iter().for_each(|text| eval.graph.set_text(&mut eval.at, storage, 0, text, Term::TRUE));
        }
    }
}

/// Copies the elements that are followed. If they are too many, or are the caller's, they are followed no further.
pub(super) fn copy_elements(eval: &mut Evaluator, call: &MemberCall, (to, from): (Term, Term), count: Term) {
    let this = call.this;
    let bytes = match this.kind {
        ContainerKind::String => return,
        ContainerKind::Map if !has_small_keys(call) => return,
        ContainerKind::Map => Some(SMALL_KEYS as i64 * i64::from(call.function.type_argument_bytes[1])),
        _ => eval
            .length(count)
            .filter(|_| (1..=8).contains(&this.element_bytes))
            .map(|count| count.saturating_mul(this.element_bytes.into())),
    };
    let source = match eval.graph.targets(eval.at.guard, from)[..] {
        [only] if only.index.is_none() => Some(eval.graph.memory.get(only.object)),
        _ => None,
    };
    match source.map(|source| (source.class, source.cells.is_empty(), source.contents_escape)) {
        Some((Class::Heap(_), true, _)) => {}
        Some((Class::Heap(_) | Class::Local | Class::Constant(_), _, has_escaped))
            if bytes.is_some_and(|bytes| bytes <= COPIED_BYTES) =>
        {
            eval.graph.copy(&mut eval.at, to, from, bytes, Term::TRUE);
            // A list of initializers may hold objects, whose copies we do not see destroyed.
            if has_escaped != Term::FALSE || !matches!(source_class(eval, from), Some(Class::Heap(_))) {
                state::lose_contents(eval, to);
            }
        }
        _ => state::lose_contents(eval, from),
    }
}

fn source_class(eval: &mut Evaluator, block: Term) -> Option<Class> {
    eval.graph.targets(eval.at.guard, block).first().map(|target| eval.graph.memory.get(target.object).class)
}
