//! The source's types and attributes of a declaration.

use crate::bridge::{AttributeKind, RawAttribute, RawDeclaredType, RawSpecialMember, RawTypeKind};
use catapult_ir::{Attribute, DeclaredType, LockEffect, LockOwner, SpecialMember, TypeKind};

const NO_PARAM: u32 = u32::MAX;

pub fn declared_type(raw: RawDeclaredType, record: &str) -> DeclaredType {
    let kind = match raw.kind {
        RawTypeKind::Bool => TypeKind::Bool,
        RawTypeKind::Enum => TypeKind::Enum,
        RawTypeKind::Signed => TypeKind::Signed,
        RawTypeKind::Unsigned => TypeKind::Unsigned,
        RawTypeKind::Size => TypeKind::Size,
        RawTypeKind::Pointer => TypeKind::Pointer,
        RawTypeKind::Reference => TypeKind::Reference,
        RawTypeKind::RvalueReference => TypeKind::RvalueReference,
        RawTypeKind::Record => TypeKind::Record,
        RawTypeKind::Callback => {
            TypeKind::Callback { params: raw.params, pointers: raw.pointers, returns_void: raw.returns_void }
        }
        _ => TypeKind::Unknown,
    };
    let RawDeclaredType { pointee_bytes, points_to_const, is_nullable, .. } = raw;
    DeclaredType { kind, record: record.to_owned(), pointee_bytes, points_to_const, is_nullable }
}

pub fn special_member(raw: RawSpecialMember) -> SpecialMember {
    match raw {
        RawSpecialMember::Constructor => SpecialMember::Constructor,
        RawSpecialMember::CopyConstructor => SpecialMember::CopyConstructor,
        RawSpecialMember::MoveConstructor => SpecialMember::MoveConstructor,
        RawSpecialMember::CopyAssignment => SpecialMember::CopyAssignment,
        RawSpecialMember::MoveAssignment => SpecialMember::MoveAssignment,
        RawSpecialMember::Destructor => SpecialMember::Destructor,
        _ => SpecialMember::None,
    }
}

/// `position` gives the ABI's parameter for a declared one.
pub fn attribute(raw: RawAttribute, name: &str, position: impl Fn(u32) -> Option<u32>) -> Option<Attribute> {
    let param = position(raw.param);
    let effect = match raw.kind {
        AttributeKind::AllocSize => {
            let count = if raw.second == NO_PARAM { None } else { Some(position(raw.second)?) };
            return Some(Attribute::AllocSize { size: param?, count });
        }
        AttributeKind::ReleasedBy => {
            return (!name.is_empty()).then(|| Attribute::ReleasedBy { function: name.to_owned(), param: raw.second });
        }
        AttributeKind::Format => return Some(Attribute::Format { family: name.to_owned(), param: param? }),
        AttributeKind::NoEscape => return Some(Attribute::NoEscape { param: param? }),
        AttributeKind::LifetimeBound => return Some(Attribute::LifetimeBound { param: param? }),
        AttributeKind::Acquires => LockEffect::Acquires,
        AttributeKind::AcquiresIfTrue => LockEffect::AcquiresIfNonzero,
        AttributeKind::AcquiresIfZero => LockEffect::AcquiresIfZero,
        AttributeKind::Releases => LockEffect::Releases,
        AttributeKind::Requires => LockEffect::Requires,
        _ => LockEffect::Excludes,
    };
    let owner = if name.is_empty() { LockOwner::Param(param?) } else { LockOwner::Global(name.to_owned()) };
    Some(Attribute::Lock { effect, owner, offset: raw.offset, is_shared: raw.is_shared })
}
