//! Which variables hold a resource on its way to being lost.

use super::route::Route;
use super::timeline::Note;
use crate::outcome::StepKind;
use crate::render::names::{Access, Name, passed_on};
use crate::render::site::Site;
use catapult_ir::{Op, Operand, Type};
use catapult_spec::{Effect, Target};

/// Through how many wrappers a call is known as a release.
const DEEPEST_RELEASE: usize = 2;

/// What becomes of a resource in the function that loses it.
#[derive(Default)]
pub struct Fate<'a> {
    /// The first variable or member that gets it.
    pub holder: Option<Name>,
    /// The assignment to it, with its position in the route.
    pub assignment: Option<(u32, Site<'a>)>,
    /// The step that takes the last reference away, if one does before the function ends.
    pub loss: Option<Note<'a>>,
    /// The last call that is given it and is named like a release, with its position in the route.
    pub seeming_release: Option<(u32, Site<'a>)>,
    /// It is a call's result that is neither assigned nor returned.
    pub is_unstored: bool,
}

/// `source` is where the resource is acquired, and `exit` where the function ends without it.
pub fn follow<'a>(route: Route<'a, '_>, source: &Note<'a>, exit: &Note<'a>) -> Fate<'a> {
    let call = source.sites[0];
    let Some(access) = yielded(&source.sites).or_else(|| only_output(&source.sites)) else { return Fate::default() };
    let is_result = access.operand == call.result();
    let holder = if is_result { None } else { call.access_name(&access) };
    let mut holders: Vec<String> = holder.iter().filter_map(Name::text).map(str::to_owned).collect();
    let mut copies: Vec<Operand> = is_result.then_some(access.operand).into_iter().collect();
    let mut fate = Fate { holder, is_unstored: is_result, ..Fate::default() };
    for (position, site) in route.between(Some(source), exit) {
        let previous = route.blocks[position.saturating_sub(1) as usize];
        let is_held = |text: &str| holders.iter().any(|holder| holder == text);
        let is_copy = match site.op() {
            Op::Phi { incoming } => incoming.iter().any(|(from, value)| *from == previous && copies.contains(value)),
            Op::Load { .. } => site.text().is_some_and(is_held),
            Op::Store { value, .. } | Op::ReturnStatement { value: Some(value) } => copies.contains(value),
            Op::Select { then, otherwise, .. } => copies.contains(then) || copies.contains(otherwise),
            op => passed_on(op).is_some_and(|value| copies.contains(&value)),
        };
        // In a loop the instruction may have run before, with another value.
        copies.retain(|&copy| copy != site.result());
        copies.extend(is_copy.then(|| site.result()));

        let is_write = matches!(site.op(), Op::Assign { .. } | Op::Store { .. });
        fate.is_unstored &= !(is_copy && (is_write || matches!(site.op(), Op::ReturnStatement { .. })));
        // A smart pointer or a container may keep it.
        let is_given = site.call().is_some_and(|call| call.args.iter().any(|arg| copies.contains(&arg.value)));
        fate.is_unstored &= !(is_given && site.receiver().is_some());
        if is_given && is_named_like_a_release(site) {
            fate.seeming_release = Some((position, site));
        }
        let mut lose = |words| fate.loss = Some(Note::new(position, &[site], StepKind::Event, words));
        match (site.text().filter(|_| is_write), &holders[..]) {
            (Some(text), _) if is_copy => {
                holders.extend((!is_held(text)).then(|| text.to_owned()));
                fate.holder.get_or_insert(Name::written(text));
                fate.assignment.get_or_insert((position, site));
                fate.loss = None;
            }
            (Some(text), [last]) if last == text => {
                lose(format!("'{text}' is overwritten here, and the old value is lost"));
                holders.clear();
            }
            (Some(text), _) => holders.retain(|holder| holder != text),
            (None, [last]) => {
                let is_owner = |owner: &Name| owner.text().is_some_and(|text| last.starts_with(&format!("{text}->")));
                if let Some(owner) = released(site, DEEPEST_RELEASE).and_then(|owner| site.name(owner)).filter(is_owner)
                {
                    lose(format!("{owner} is released here, but '{last}' is not"));
                }
            }
            (None, _) => {}
        }
    }
    fate
}

/// Where it is not seen how a callee hands the resource over: the one local whose address it gets.
fn only_output(sites: &[Site]) -> Option<Access> {
    let [call, _, ..] = *sites else { return None };
    let is_local = |value: &Operand| call.is_local(*value);
    let locals: Vec<Operand> = call.call()?.args.iter().map(|argument| argument.value).filter(is_local).collect();
    let [local] = locals[..] else { return None };
    let is_pointer_sized = matches!(*call.definition(local)?.op(), Op::Local { bytes: ..=8 });
    (is_pointer_sized && call.inst().ty != Type::Pointer).then(|| Access::pointee(local))
}

/// A reader takes `free_parts(item)` for the release of `item`, unless a step says that it is none.
pub fn is_named_like_a_release(call: Site) -> bool {
    call.callee_name().is_some_and(|name| name.text().is_some_and(catapult_graph::suggests_releasing))
}

/// The argument that a call to a function like `free`, or to a wrapper of one, releases.
fn released(call: Site, depth: usize) -> Option<Operand> {
    let argument = match call.model() {
        Some(model) => model.statements.iter().find_map(|statement| match statement.effect {
            Effect::Releases { argument, .. } => Some(argument),
            _ => None,
        }),
        None => {
            let callee = Site::entry(call.context, call.callee().filter(|_| depth > 0)?)?;
            callee.all().find_map(|site| match site.roots(released(site, depth - 1)?)[..] {
                [Operand::Param(index)] => Some(index),
                _ => None,
            })
        }
    }?;
    Some(call.call()?.args.get(argument as usize)?.value)
}

/// How the first of these nested calls hands over what the last acquires: as its result, or through an argument.
fn yielded(sites: &[Site]) -> Option<Access> {
    let &last = sites.last()?;
    let mut access = match output(last) {
        // A call that makes either its result or an error does not say which of them this is.
        Some(_) if acquires_result(last) => return None,
        Some(argument) => Access::pointee(last.call()?.args.get(argument as usize)?.value),
        None if last.inst().ty == Type::Void => return None,
        None => Access::of(last.result()),
    };
    for pair in sites.windows(2).rev() {
        access = handed_over(pair[0], pair[1], access)?;
    }
    Some(access)
}

/// How the caller at `call` gets a value that the function of `callee` has as `access`.
fn handed_over(call: Site, callee: Site, access: Access) -> Option<Access> {
    let has_it = |value: Operand| access.is_direct() && callee.roots(value).contains(&access.operand);
    let is_returned = access.is_direct() && callee.returns(access.operand);
    let stored = callee.all().filter_map(|site| match *site.op() {
        Op::Store { address, value, .. } if has_it(value) => Some(site.place_accessed(address)),
        _ => None,
    });
    let through_argument = stored.chain([access.clone()]).find_map(|access| access.in_caller(call, callee));
    let result = (call.inst().ty == Type::Pointer || is_returned).then(|| Access::of(call.result()));
    if is_returned { result } else { through_argument.filter(|access| !access.is_direct()).or(result) }
}

fn acquires_result(call: Site) -> bool {
    let mut effects = call.model().into_iter().flat_map(|model| &model.statements).map(|statement| &statement.effect);
    effects.any(|effect| matches!(effect, Effect::Acquires { target: Target::Result, .. }))
}

/// The argument through which a call hands over what it acquires, as the first does for `asprintf`.
pub fn output(call: Site) -> Option<u32> {
    call.model()?.statements.iter().find_map(|statement| match statement.effect {
        Effect::Acquires { target: Target::Element { argument, .. }, .. } => Some(argument),
        _ => None,
    })
}
