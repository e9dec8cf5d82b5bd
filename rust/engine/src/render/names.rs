//! What the user calls a value or a function, also when only a callee touches it.

use super::site::Site;
use catapult_ir::{EntityId, Op, Operand, ParamRole, SymbolKind};
use std::fmt;

/// How many assignments, casts and members a value is followed through. Damaged facts may hold a cycle.
const LONGEST_CHAIN: usize = 16;
/// Stands for the pointer in [`Access::path`].
const POINTER: &str = "\0";

#[derive(Clone, Debug, PartialEq)]
pub enum Name {
    /// Text of the source, which is shown in quotes.
    Written(String),
    Described(String),
}

impl Name {
    pub fn written(text: &str) -> Name {
        Name::Written(text.to_owned())
    }

    pub fn text(&self) -> Option<&str> {
        if let Name::Written(text) = self { Some(text) } else { None }
    }

    /// Whether both end in one word, as `list.add` and `List::add` do.
    pub fn may_spell(&self, other: &Name) -> bool {
        let [own, other] = [self, other].map(|name| name.text()?.rsplit([':', '.', '>']).next());
        own == other
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Name::Written(text) => write!(out, "'{text}'"),
            Name::Described(words) => out.write_str(words),
        }
    }
}

/// A value as one function has it: an operand, or something that is reached through it.
#[derive(Clone)]
pub struct Access {
    pub operand: Operand,
    /// As in `gap->data`, with [`POINTER`] for `gap`. `None` for a member whose name is not known.
    path: Option<String>,
}

impl Access {
    pub fn of(operand: Operand) -> Access {
        Access { operand, path: Some(POINTER.into()) }
    }

    pub fn pointee(operand: Operand) -> Access {
        Access { operand, path: Some(format!("*{POINTER}")) }
    }

    /// The same value as the caller has it at `call`, if it passes it to the function of `callee`.
    pub fn in_caller(self, call: Site, callee: Site) -> Option<Access> {
        let (index, path) = callee.through_param(self).filter(|_| call.calls(callee))?;
        Some(Access { operand: call.call()?.args.get(index as usize)?.value, path })
    }

    pub fn is_direct(&self) -> bool {
        self.path.as_deref() == Some(POINTER)
    }
}

impl Site<'_> {
    pub fn function_name(self) -> Name {
        self.global_name(self.function)
    }

    /// As in "'parse' returns", for an instruction that leaves its function.
    pub fn leaving(self, is_exception: bool) -> String {
        let function = self.function_name();
        if is_exception { format!("an exception leaves {function}") } else { format!("{function} returns") }
    }

    /// For `git__calloc(…)` that is the macro, and not the function behind it. A long macro does more than one call,
    /// so there it is the function.
    pub fn callee_name(self) -> Option<Name> {
        let call = self.call()?;
        if let (Some(_), Some(callee)) = (self.line_in_macro(), self.callee()) {
            return Some(self.global_name(callee));
        }
        let installed = || self.context.installed_callee(self.function, call.callee).map(|id| self.global_name(id));
        let pointer = || self.name(call.callee);
        let plain = || pointer().filter(|name| name.text().is_some());
        self.written().map(Name::written).or_else(plain).or_else(installed).or_else(pointer)
    }

    pub fn global_name(self, id: EntityId) -> Name {
        let symbol = self.context.program.symbol(id);
        match &symbol.kind {
            SymbolKind::Variable(variable) if variable.is_literal => Name::Described("a literal".into()),
            _ if symbol.display.contains("::~(lambda") => Name::Described("a lambda's destructor".into()),
            _ => Name::written(match symbol.display.strip_prefix("operator ") {
                Some(keyword @ ("new" | "new[]" | "delete" | "delete[]")) => keyword,
                _ => &symbol.display,
            }),
        }
    }

    fn param_name(self, index: u32) -> Option<Name> {
        let name = &self.params().get(index as usize)?.name;
        (!name.is_empty()).then(|| Name::written(name))
    }

    /// What the source calls an operand, or the pointer that it is an offset from.
    pub fn name(self, mut operand: Operand) -> Option<Name> {
        for _ in 0..LONGEST_CHAIN {
            let defined = match operand {
                Operand::Param(index) => return self.param_name(index),
                Operand::Address { symbol, .. } => return Some(self.global_name(self.resolve(symbol))),
                _ => self.definition(operand)?,
            };
            operand = match (defined.op(), defined.text()) {
                (Op::Select { .. }, _) => return None,
                // A smart pointer or an iterator stands for what it gives.
                (Op::Call(call), _)
                    if call.args.len() == 1 && ["->", "*"].iter().any(|name| defined.calls_operator(name)) =>
                {
                    call.args[0].value
                }
                (Op::Call(_), _) => return Some(Name::Described(format!("the result of {}", defined.callee_name()?))),
                (_, Some(text)) => return Some(Name::written(text)),
                (&Op::Load { address: Operand::Address { symbol, offset }, .. }, _) => {
                    let id = self.resolve(symbol);
                    let kind = &self.context.program.symbol(id).kind;
                    let is_whole = offset == 0 && matches!(kind, SymbolKind::Variable(global) if global.bytes <= 8);
                    let name = self.global_name(id);
                    return Some(if is_whole { name } else { Name::Described(format!("a member of {name}")) });
                }
                (&Op::Load { address, .. }, _) => return defined.member_name(address),
                (op, _) => passed_on(op)?,
            };
        }
        None
    }

    /// For a load inside a macro, which has no text of its own.
    fn member_name(self, address: Operand) -> Option<Name> {
        let pointer = |base: Operand| match base {
            Operand::Param(index) => Some(self.params().get(index as usize)?.name.as_str()),
            _ => self.definition(base).filter(|site| matches!(site.op(), Op::Assign { .. } | Op::Load { .. }))?.text(),
        };
        if let Some((base, members)) = self.members(address).filter(|(_, members)| !members.is_empty())
            && let Some(pointer) = pointer(base)
        {
            return Some(Name::Written(format!("{pointer}->{members}")));
        }
        let field = &self.context.program.unit_of(self.function).field(self.inst().field()?).name;
        Some(Name::Described(format!("the member '{field}'")))
    }

    pub fn calls_operator(self, operator: &str) -> bool {
        let callee = self.direct_callee().map(|callee| &self.context.program.symbol(callee).display);
        callee.and_then(|name| name.rsplit_once("::operator")).is_some_and(|(_, name)| name.trim_start() == operator)
    }

    /// `gap->data` is `ga.data` to a caller that passes `&ga`.
    pub fn access_name(self, access: &Access) -> Option<Name> {
        let name = self.name(access.operand)?;
        if access.is_direct() {
            return Some(name);
        }
        let object = self.object_at(access.operand);
        Some(match (access.path.as_deref(), object, name.text()) {
            (Some(path), Some(object), _) => {
                let path = if path == "*\0" { POINTER.into() } else { path.replacen("\0->", "\0.", 1) };
                Name::Written(path.replace(POINTER, &object))
            }
            (Some(path), None, Some(pointer)) if !self.is_inner_address(access.operand) => {
                Name::Written(path.replace(POINTER, pointer))
            }
            _ => Name::Described(format!("part of {name}")),
        })
    }

    /// `node->list` for the address `&node->list`, and `stack` for `&stack`.
    fn object_at(self, address: Operand) -> Option<String> {
        let (base, members) = self.members(address)?;
        let name = self.name(base)?;
        let is_variable = matches!(base, Operand::Address { offset: 0, .. })
            || matches!(self.definition(base).map(Site::op), Some(Op::Local { .. }));
        match (name.text()?, members.is_empty(), is_variable) {
            (_, true, false) => None,
            (variable, true, true) => Some(variable.to_owned()),
            (variable, false, true) => Some(format!("{variable}.{members}")),
            ("this", false, false) => Some(members),
            (pointer, false, false) => Some(format!("{pointer}->{members}")),
        }
    }

    /// The pointer that an address is computed from, and the members on the way, as in `list.next`.
    fn members(self, mut address: Operand) -> Option<(Operand, String)> {
        let mut names = Vec::new();
        while let Some(site) = self.definition(address).filter(|_| names.len() < LONGEST_CHAIN) {
            let Op::Offset { base, constant, indices } = site.op() else { break };
            let field = self.context.program.unit_of(self.function).field(site.inst().field()?);
            if !indices.is_empty() || field.offset as i64 != *constant {
                return None;
            }
            names.push(field.name.as_str());
            address = *base;
        }
        let names: Vec<&str> = names.into_iter().rev().filter(|name| !name.is_empty()).collect();
        Some((address, names.join(".")))
    }

    /// As `&node->list` is, whose name is only that of `node`.
    fn is_inner_address(self, operand: Operand) -> bool {
        matches!(operand, Operand::Address { offset: 1.., .. })
            || matches!(self.definition(operand).map(Site::op), Some(Op::Offset { .. }))
    }

    /// The parameters, loads and calls that an operand may be a copy of, or an offset from.
    pub fn roots(self, operand: Operand) -> Vec<Operand> {
        let (mut roots, mut seen, mut pending) = (Vec::new(), Vec::new(), vec![operand]);
        while let Some(operand) = pending.pop() {
            if seen.contains(&operand) || matches!(operand, Operand::Constant { .. }) {
                continue;
            }
            seen.push(operand);
            match self.definition(operand).map(Site::op).filter(|_| seen.len() < 4 * LONGEST_CHAIN) {
                Some(Op::Phi { incoming }) => pending.extend(incoming.iter().map(|&(_, value)| value)),
                Some(op) if passed_on(op).is_some() => pending.extend(passed_on(op)),
                _ => roots.push(operand),
            }
        }
        roots
    }

    /// The parameter through which this function has a value, and the way from there.
    fn through_param(self, mut access: Access) -> Option<(u32, Option<String>)> {
        for _ in 0..LONGEST_CHAIN {
            let [root] = self.roots(access.operand)[..] else { return None };
            if !access.is_direct() && self.is_inner_address(access.operand) {
                access.path = None;
            }
            if let Operand::Param(index) = root {
                return Some((index, access.path));
            }
            let load = self.definition(root)?;
            let Op::Load { address, .. } = *load.op() else { return None };
            let inner = load.place_accessed(address);
            let path = access.path.zip(inner.path).map(|(outer, inner)| outer.replace(POINTER, &inner));
            access = Access { path, ..inner };
        }
        None
    }

    /// What this load or store accesses, by the pointer that it goes through.
    pub fn place_accessed(self, accessed: Operand) -> Access {
        let mut address = accessed;
        for _ in 0..LONGEST_CHAIN {
            let Some(&Op::Offset { base, .. }) = self.definition(address).map(Site::op) else { break };
            address = base;
        }
        let by_fields = || self.members(accessed).filter(|(_, members)| !members.is_empty());
        let path = self.path_from(address).or_else(|| Some(format!("{POINTER}->{}", by_fields()?.1)));
        Access { operand: address, path }
    }

    /// This access's text, with [`POINTER`] for the pointer that it goes through.
    fn path_from(self, pointer: Operand) -> Option<String> {
        let (text, Name::Written(pointer_name)) = (self.text()?, self.name(pointer)?) else { return None };
        let is_this = matches!(pointer, Operand::Param(index) if self.params()[index as usize].role == ParamRole::This);
        match text.strip_prefix(&pointer_name).filter(|rest| rest.starts_with("->") || rest.starts_with('.')) {
            // A subscript names variables that the caller does not have.
            _ if text.contains(['[', '(']) => None,
            Some(rest) => Some(format!("{POINTER}->{}", rest.trim_start_matches(['-', '>', '.']))),
            None if text.strip_prefix('*') == Some(&pointer_name) => Some(format!("*{POINTER}")),
            None => is_this.then(|| format!("{POINTER}->{text}")),
        }
    }
}

/// The operand of an instruction that yields it again, or an address in the same object.
pub fn passed_on(op: &Op) -> Option<Operand> {
    match *op {
        Op::Offset { base: inner, .. } | Op::Cast { value: inner, .. } | Op::Assign { value: inner, .. } => Some(inner),
        _ => None,
    }
}

/// For each of these nested calls, outermost first: how it has the value that the last of them has as `operand`.
pub fn accesses(sites: &[Site], operand: Option<Operand>) -> Vec<Option<Access>> {
    let mut accesses = vec![operand.map(Access::of)];
    for pair in sites.windows(2).rev() {
        let in_callee = accesses[accesses.len() - 1].clone();
        accesses.push(in_callee.and_then(|access| access.in_caller(pair[0], pair[1])));
    }
    accesses.reverse();
    accesses
}
