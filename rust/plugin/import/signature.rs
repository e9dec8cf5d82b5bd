//! A function's parameters and attributes, with the source's parameters moved to where the ABI passes them.

use super::convert_type;
use super::declared::{attribute, declared_type, special_member};
use crate::bridge::{DeclaredParam, OwnershipKind, RawParam, TypeKind};
use crate::stream::StreamedSymbol;
use catapult_ir::{Function, Ownership, Param, ParamRole};

pub fn function(symbol: &StreamedSymbol, is_system: bool, pointer_bits: u32) -> Function {
    let mut params: Vec<Param> = symbol.params.iter().map(abi_param).collect();
    let positions = abi_positions(symbol, u64::from(pointer_bits / 8));
    let has_this = symbol.declaration.is_some_and(|declaration| declaration.has_this);
    for (index, ((declared, name, record), position)) in symbol.declared_params.iter().zip(&positions).enumerate() {
        let Some(param) = position.map(|position| &mut params[position]) else { continue };
        param.name.clone_from(name);
        param.declared = declared_type(declared.declared, record);
        if declared.is_compound {
            continue;
        }
        if has_this && index == 0 {
            param.role = ParamRole::This;
        }
        param.nonnull |= declared.is_nonnull || declared.is_reference;
        param.reads_only = declared.points_to_const;
        param.pointee_is_scalar = declared.points_to_scalar;
        param.is_unsigned = declared.is_unsigned;
    }

    let position = |declared: u32| positions.get(declared as usize).copied().flatten().map(|position| position as u32);
    let ownership = symbol.ownership.iter().filter_map(|(kind, family, declared)| {
        Some(match *kind {
            OwnershipKind::Returns => Ownership::Returns { family: family.clone() },
            OwnershipKind::Takes => Ownership::Takes { family: family.clone(), param: position(*declared)? },
            _ => Ownership::Holds { param: position(*declared)? },
        })
    });
    let (lowered, declared) =
        (symbol.raw.traits, symbol.declaration.map(|declared| declared.traits).unwrap_or_default());
    let source = symbol.declaration;
    Function {
        params,
        is_variadic: symbol.raw.is_variadic,
        is_system,
        is_implicit: if symbol.declaration.is_some() { declared.is_implicit } else { lowered.is_implicit },
        never_returns: lowered.never_returns || declared.never_returns,
        returns_nonnull: lowered.returns_nonnull || declared.returns_nonnull,
        returns_fresh: lowered.returns_fresh || declared.returns_fresh,
        is_pure: lowered.is_pure || declared.is_pure,
        ownership: ownership.collect(),
        implements: Vec::new(),
        body: None,
        result: source.map(|source| declared_type(source.result, &symbol.result_record)).unwrap_or_default(),
        attributes: symbol.attributes.iter().filter_map(|(raw, name)| attribute(*raw, name, position)).collect(),
        special_member: source.map(|source| special_member(source.special_member)).unwrap_or_default(),
        type_argument_bytes: source.map(|source| source.type_argument_bytes).unwrap_or_default(),
    }
}

fn abi_param(raw: &RawParam) -> Param {
    let role = match (raw.is_return_slot, raw.is_by_value) {
        (true, _) => ParamRole::ReturnSlot,
        (_, true) => ParamRole::ByValue,
        _ => ParamRole::Plain,
    };
    Param {
        ty: convert_type(raw.ty),
        role,
        nonnull: raw.is_nonnull,
        pointee_bytes: raw.pointee_bytes,
        is_unsigned: raw.is_zero_extended,
        ..Param::default()
    }
}

/// For each declared parameter, the first ABI parameter that carries it. Empty if the lists do not fit.
fn abi_positions(symbol: &StreamedSymbol, word_bytes: u64) -> Vec<Option<usize>> {
    let declared: Vec<DeclaredParam> = symbol.declared_params.iter().map(|(param, ..)| *param).collect();
    let has_this = symbol.declaration.is_some_and(|declaration| declaration.has_this);
    // The constructors and destructors of a class with virtual bases may take a table after `this`.
    let with_table = || has_this.then(|| align(&declared, &symbol.params, word_bytes, true)).flatten();
    align(&declared, &symbol.params, word_bytes, false).or_else(with_table).unwrap_or_default()
}

fn align(
    declared: &[DeclaredParam],
    lowered: &[RawParam],
    word_bytes: u64,
    has_table: bool,
) -> Option<Vec<Option<usize>>> {
    let mut rest = lowered.iter().enumerate().filter(|(_, param)| !param.is_return_slot).peekable();
    let mut positions = Vec::with_capacity(declared.len());
    for (index, param) in declared.iter().enumerate() {
        if has_table && index == 1 {
            rest.next()?;
        }
        if !param.is_compound {
            let (position, raw) = rest.next()?;
            (param.is_pointer == (raw.ty.kind == TypeKind::Pointer)).then_some(())?;
            positions.push(Some(position));
            continue;
        }
        // A compound is passed by one pointer, or in pieces, which unlike scalars may be undefined.
        let is_indirect = |raw: &RawParam| raw.ty.kind == TypeKind::Pointer && (raw.is_noundef || raw.is_by_value);
        let later_scalars = declared[index + 1..].iter().filter(|later| !later.is_compound || later.bytes > 0).count();
        let mut spare = rest.clone().count().saturating_sub(later_scalars);
        let (mut first, mut covered) = (None, 0);
        while spare > 0
            && let Some((position, raw)) =
                rest.next_if(|(_, raw)| covered < param.bytes || (first.is_none() && is_indirect(raw)))
        {
            first = first.or(Some(position));
            spare -= 1;
            covered += match raw.ty.kind {
                TypeKind::Pointer if is_indirect(raw) => param.bytes,
                TypeKind::Aggregate => u64::from(raw.ty.size),
                // A piece takes a register, whatever padding follows it.
                _ => u64::from(raw.ty.size.div_ceil(8)).max(word_bytes),
            };
        }
        positions.push(first);
    }
    if has_table && declared.len() == 1 {
        rest.next()?;
    }
    rest.next().is_none().then_some(positions)
}
