//! A unit as text, for people and for snapshots.

use crate::{
    Author, Body, Call, DeclaredType, FieldKind, Function, Inst, InstId, Linkage, Loc, Op, Operand, Param, ParamRole,
    Piece, SpecialMember, StoreKind, Subject, Symbol, SymbolId, SymbolKind, Type, TypeKind, Unit, Variable,
};
use std::fmt::{self, Debug, Display, Formatter, Result};

impl Display for Type {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Type::Void => write!(out, "void"),
            Type::Int { bits } => write!(out, "i{bits}"),
            Type::Pointer => write!(out, "ptr"),
            Type::Float { bits } => write!(out, "f{bits}"),
            Type::Aggregate { bytes } => write!(out, "{{{bytes}}}"),
        }
    }
}

impl Display for Unit {
    fn fmt(&self, out: &mut Formatter) -> Result {
        for field in &self.fields {
            let kind = match field.kind {
                FieldKind::Record(inner) => format!("record {}", self.record(inner).name),
                kind => lower(kind),
            };
            let flags = words(&[
                (!field.pointee.is_empty(), &format!("to {}", field.pointee)),
                (field.element_bytes != 0, &format!("array by {}", field.element_bytes)),
            ]);
            let record = &self.record(field.record).name;
            writeln!(out, "{record}.{} at {}: {} bytes {kind}{flags}", field.name, field.offset, field.bytes)?;
        }
        self.symbols.iter().try_for_each(|symbol| write!(out, "{}", self.display_symbol(symbol)))
    }
}

impl Unit {
    pub fn display_symbol<'a>(&'a self, symbol: &'a Symbol) -> impl Display + 'a {
        fmt::from_fn(move |out| Printer { unit: self, file: symbol.loc.file }.symbol(out, symbol))
    }
}

fn lower(name: impl Debug) -> String {
    format!("{name:?}").to_lowercase()
}

fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// The words whose flags are set, each after a space.
fn words(flags: &[(bool, &str)]) -> String {
    flags.iter().filter(|(is_set, _)| *is_set).flat_map(|(_, word)| [" ", word]).collect()
}

/// What the machine's type does not show.
fn declared(ty: &DeclaredType) -> String {
    let is_plain = matches!(ty.kind, TypeKind::Unknown | TypeKind::Signed | TypeKind::Unsigned | TypeKind::Pointer);
    words(&[
        (!is_plain, &lower(ty.kind)),
        (!ty.record.is_empty(), &format!("of {}", ty.record)),
        (ty.is_nullable, "nullable"),
    ])
}

fn param(index: usize, param: &Param) -> String {
    let mut text = format!("${index} {}", param.ty);
    text += &words(&[
        (!param.name.is_empty(), &format!("`{}`", param.name)),
        (param.role != ParamRole::Plain, &lower(param.role)),
        (param.nonnull, "nonnull"),
        (param.reads_only, "const"),
        (param.pointee_is_scalar, "to-scalar"),
        (param.pointee_bytes != 0, &format!("to-{}-bytes", param.pointee_bytes)),
        (param.is_unsigned, "unsigned"),
    ]);
    text + &declared(&param.declared)
}

struct Printer<'a> {
    unit: &'a Unit,
    /// Places in this file go without its name.
    file: u32,
}

impl Printer<'_> {
    fn symbol(&self, out: &mut Formatter, symbol: &Symbol) -> Result {
        let heading = words(&[
            (symbol.display != symbol.name, &format!("`{}`", symbol.display)),
            (symbol.linkage != Linkage::External, &lower(symbol.linkage)),
        ]);
        write!(out, "@{}{heading}", symbol.name)?;
        match &symbol.kind {
            SymbolKind::Alias(target) => writeln!(out, " = alias {}", self.name(*target)),
            SymbolKind::Variable(variable) => self.variable(out, variable),
            SymbolKind::Function(function) => self.function(out, function),
        }
    }

    fn variable(&self, out: &mut Formatter, variable: &Variable) -> Result {
        let flags = words(&[
            (variable.is_constant, "constant"),
            (variable.is_literal, "literal"),
            (variable.may_be_written, "written"),
            (variable.record.is_some(), &format!("of {}", variable.record.map_or("", |id| &self.unit.record(id).name))),
        ]);
        write!(out, ": {} bytes{flags}", variable.bytes)?;
        let Some(initializer) = &variable.initializer else { return writeln!(out) };
        let pieces = initializer.pieces.iter().map(|(offset, piece)| match piece {
            Piece::Bytes(bytes) => format!("{offset}: \"{}\"", bytes.escape_ascii()),
            Piece::Pointer(value) => format!("{offset}: {}", self.operand(value)),
        });
        let rest = if initializer.rest_is_zero { "zeros" } else { "unknown" };
        writeln!(out, " = [{}]", list(pieces.chain([rest.to_owned()])))
    }

    fn function(&self, out: &mut Formatter, function: &Function) -> Result {
        let params = function.params.iter().enumerate().map(|(index, each)| param(index, each));
        let result = declared(&function.result);
        let flags = words(&[
            (function.is_system, "system"),
            (function.is_implicit, "implicit"),
            (function.never_returns, "noreturn"),
            (function.returns_nonnull, "returns-nonnull"),
            (function.returns_fresh, "returns-fresh"),
            (function.is_pure, "pure"),
            (!function.ownership.is_empty(), &format!("{:?}", function.ownership)),
            (!function.attributes.is_empty(), &format!("{:?}", function.attributes)),
            (function.special_member != SpecialMember::None, &lower(function.special_member)),
            (function.type_argument_bytes != [0; 2], &format!("for {:?} bytes", function.type_argument_bytes)),
            (!result.is_empty(), &format!("->{result}")),
            (!function.implements.is_empty(), &format!("implements {}", list(&function.implements))),
        ]);
        writeln!(out, "({}){flags}", list(params.chain(function.is_variadic.then(|| "...".to_owned()))))?;
        function.body.iter().try_for_each(|body| self.body(out, body))
    }

    fn body(&self, out: &mut Formatter, body: &Body) -> Result {
        for (number, block) in body.blocks.iter().enumerate() {
            writeln!(out, "  b{number}:")?;
            for index in block.start as usize..block.end as usize {
                for mark in body.scope_marks_before(InstId(index as u32)) {
                    let verb = if mark.is_end { "scope-end" } else { "scope-begin" };
                    writeln!(out, "    {verb} %{}  ; {}", mark.local.0, self.loc(mark.loc))?;
                }
                let Inst { op, ty, loc, author, text, subject } = &body.insts[index];
                let subject = match *subject {
                    Subject::None => String::new(),
                    Subject::Field(id) => {
                        let field = self.unit.field(id);
                        format!("{}.{}", self.unit.record(field.record).name, field.name)
                    }
                    Subject::Record(id) => format!("of {}", self.unit.record(id).name),
                    Subject::Written(text) => format!("as `{}`", body.texts[text as usize]),
                    Subject::InMacro { name, line } => {
                        format!("in `{}` at {}", body.texts[name as usize], body.texts[line as usize])
                    }
                };
                let result = if *ty == Type::Void { String::new() } else { format!("%{index} {ty} = ") };
                let text = text.map(|text| format!("`{}`", body.texts[text as usize]));
                let remarks = words(&[
                    (loc.line != 0, &self.loc(*loc)),
                    (*author != Author::User, &lower(author)),
                    (text.is_some(), text.as_deref().unwrap_or_default()),
                    (!subject.is_empty(), &subject),
                ]);
                writeln!(out, "    {result}{}{}{remarks}", self.op(op), if remarks.is_empty() { "" } else { "  ;" })?;
            }
        }
        Ok(())
    }

    fn loc(&self, Loc { file, line, column }: Loc) -> String {
        match self.unit.files.get(file as usize).filter(|_| file != self.file) {
            Some(other) => format!("{}:{line}:{column}", other.path),
            None => format!("{line}:{column}"),
        }
    }

    fn name(&self, symbol: SymbolId) -> String {
        format!("@{}", self.unit.symbols[symbol.0 as usize].name)
    }

    fn operand(&self, operand: &Operand) -> String {
        match *operand {
            Operand::Inst(id) => format!("%{}", id.0),
            Operand::Param(index) => format!("${index}"),
            Operand::Constant { ty: Type::Pointer, value: 0 } => "null".to_owned(),
            Operand::Constant { value, .. } => value.to_string(),
            Operand::Address { symbol, offset: 0 } => self.name(symbol),
            Operand::Address { symbol, offset } => format!("{}{offset:+}", self.name(symbol)),
            Operand::Unknown(_) => "?".to_owned(),
        }
    }

    fn call(&self, call: &Call) -> String {
        let args = call.args.iter().map(|argument| {
            self.operand(&argument.value) + &words(&[(!argument.is_scalar, "piece"), (argument.nonnull, "nonnull")])
        });
        let method = call.method.as_ref().map(|key| format!(" virtual {key}")).unwrap_or_default();
        let twice = words(&[(call.returns_twice, "returns-twice")]);
        format!("call {}({}){method}{twice}", self.operand(&call.callee), list(args))
    }

    fn op(&self, op: &Op) -> String {
        let stored =
            |verb: &str, kind: &StoreKind| verb.to_owned() + &words(&[(*kind != StoreKind::Scalar, &lower(kind))]);
        let verb = match op {
            Op::Call(call) => return self.call(call),
            Op::Phi { incoming } => {
                let choices = incoming.iter().map(|(from, value)| format!("b{}: {}", from.0, self.operand(value)));
                return format!("phi {}", list(choices));
            }
            Op::Offset { base, constant, indices } => {
                let terms = indices.iter().map(|index| {
                    let count = if index.count == 0 { String::new() } else { format!(" of {}", index.count) };
                    format!(" + {}*{}{count}", self.operand(&index.value), index.stride)
                });
                return format!("offset {} + {constant}{}", self.operand(base), terms.collect::<String>());
            }
            Op::Switch { value, cases, default } => {
                let cases = cases.iter().map(|(case, target)| format!("{case}: b{}", target.0));
                return format!("switch {} [{}] b{}", self.operand(value), list(cases), default.0);
            }
            Op::LandingPad { catches } => {
                let caught = catches.iter().map(|caught| caught.map_or("...".to_owned(), |symbol| self.name(symbol)));
                return format!("landing-pad [{}]", list(caught));
            }
            Op::Branch { condition, then, otherwise } => {
                return format!("branch {} b{} b{}", self.operand(condition), then.0, otherwise.0);
            }
            Op::AfterCall { normal, unwind } => return format!("after-call b{} unwind b{}", normal.0, unwind.0),
            Op::Jump(target) => format!("jump b{}", target.0),
            Op::JumpAny(targets) => format!("jump-any {}", list(targets.iter().map(|target| format!("b{}", target.0)))),
            Op::Local { bytes } => format!("local {bytes}"),
            Op::DynamicLocal { is_array, .. } => if *is_array { "local-array" } else { "local-block" }.to_owned(),
            Op::Assign { kind, .. } => stored("assign", kind),
            Op::Store { kind, .. } => stored("store", kind),
            Op::Load { is_volatile, .. } => "load".to_owned() + &words(&[(*is_volatile, "volatile")]),
            Op::Binary { op, no_signed_wrap, .. } => lower(op) + &words(&[(*no_signed_wrap, "nsw")]),
            Op::Compare { predicate, .. } => lower(predicate),
            Op::Cast { is_signed, .. } => "cast".to_owned() + &words(&[(*is_signed, "signed")]),
            Op::Extract { offset, .. } => format!("extract@{offset}"),
            Op::Insert { offset, .. } => format!("insert@{offset}"),
            Op::Opaque { kind, .. } => lower(kind),
            Op::Copy { .. } => "copy".to_owned(),
            Op::Fill { .. } => "fill".to_owned(),
            Op::Select { .. } => "select".to_owned(),
            Op::ReturnStatement { .. } => "return-statement".to_owned(),
            Op::Return(_) => "return".to_owned(),
            Op::Uninit | Op::Resume | Op::Unreachable => lower(op),
        };
        let mut operands = Vec::new();
        op.visit_operands(|operand| operands.push(self.operand(&operand)));
        if operands.is_empty() { verb } else { format!("{verb} {}", list(operands)) }
    }
}
