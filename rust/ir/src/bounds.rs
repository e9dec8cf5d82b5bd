//! Checks that every index in a decoded unit is in range, so that later layers may index freely.

use crate::references::{self, Reference};
use crate::{
    Attribute, Body, FieldKind, Loc, Operand, Ownership, RecordId, Subject, Symbol, SymbolId, SymbolKind, Unit,
};

pub(crate) fn check(unit: &Unit) -> Result<(), String> {
    for field in &unit.fields {
        let inner = if let FieldKind::Record(inner) = field.kind { inner } else { field.record };
        check_record(unit, field.record.max(inner))
            .map_err(|what| format!("the field `{}` refers to {what} that is not there", field.name))?;
    }
    for (index, symbol) in unit.symbols.iter().enumerate() {
        check_symbol(unit, symbol).map_err(|what| format!("`{}` refers to {what} that is not there", symbol.name))?;
        if behind_aliases(unit, SymbolId(index as u32)).is_none() {
            return Err(format!("the alias `{}` leads nowhere", symbol.name));
        }
    }
    Ok(())
}

/// The function or variable that a symbol stands for; `None` if its aliases go round or astray.
pub(crate) fn behind_aliases(unit: &Unit, mut symbol: SymbolId) -> Option<SymbolId> {
    const LONGEST_CHAIN: usize = 256;
    for _ in 0..LONGEST_CHAIN {
        match unit.symbols.get(symbol.0 as usize)?.kind {
            SymbolKind::Alias(target) => symbol = target,
            _ => return Some(symbol),
        }
    }
    None
}

fn require(holds: bool, what: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(what) }
}

fn check_loc(unit: &Unit, loc: Loc) -> Result<(), &'static str> {
    require((loc.file as usize) < unit.files.len() || (loc.file, loc.line) == (0, 0), "a file")
}

fn check_record(unit: &Unit, record: RecordId) -> Result<(), &'static str> {
    require((record.0 as usize) < unit.records.len(), "a record")
}

fn check_symbol(unit: &Unit, symbol: &Symbol) -> Result<(), &'static str> {
    check_loc(unit, symbol.loc)?;
    let (mut params, mut insts, mut blocks) = (0, 0, 0);
    if let SymbolKind::Variable(variable) = &symbol.kind {
        variable.record.map_or(Ok(()), |record| check_record(unit, record))?;
    }
    if let SymbolKind::Function(function) = &symbol.kind {
        params = function.params.len();
        let mut named = function.attributes.iter().flat_map(Attribute::params);
        require(named.all(|param| (param as usize) < params), "a parameter")?;
        for ownership in &function.ownership {
            if let Ownership::Takes { param, .. } | Ownership::Holds { param } = ownership {
                require((*param as usize) < params, "a parameter")?;
            }
        }
        if let Some(body) = &function.body {
            check_body(unit, body)?;
            (insts, blocks) = (body.insts.len(), body.blocks.len());
        }
    }
    let mut outcome = Ok(());
    references::of_symbol(symbol, &mut |reference| {
        let (index, count, what) = match reference {
            Reference::Block(block) => (block.0, blocks, "a block"),
            Reference::Value(Operand::Inst(inst)) => (inst.0, insts, "an instruction"),
            Reference::Value(Operand::Param(param)) => (param, params, "a parameter"),
            Reference::Value(Operand::Address { symbol, .. }) => (symbol.0, unit.symbols.len(), "a symbol"),
            Reference::Value(Operand::Constant { .. } | Operand::Unknown(_)) => return,
        };
        outcome = outcome.and(require((index as usize) < count, what));
    });
    outcome
}

fn check_body(unit: &Unit, body: &Body) -> Result<(), &'static str> {
    require(!body.blocks.is_empty(), "a block")?;
    for block in &body.blocks {
        require(block.start < block.end && block.end as usize <= body.insts.len(), "an instruction")?;
    }
    for mark in &body.scope_marks {
        require((mark.before.max(mark.local).0 as usize) < body.insts.len(), "an instruction")?;
        check_loc(unit, mark.loc)?;
    }
    body.insts.iter().try_for_each(|inst| {
        match inst.subject {
            Subject::None => {}
            Subject::Field(field) => require((field.0 as usize) < unit.fields.len(), "a field")?,
            Subject::Record(record) => check_record(unit, record)?,
            Subject::Written(text) => require((text as usize) < body.texts.len(), "a text")?,
            Subject::InMacro { name, line } => require((name.max(line) as usize) < body.texts.len(), "a text")?,
        }
        require(inst.text.is_none_or(|text| (text as usize) < body.texts.len()), "a text")?;
        check_loc(unit, inst.loc)
    })
}
