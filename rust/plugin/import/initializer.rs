//! Gathers an initializer: all of its pointers, and the first of its numbers.

use crate::bridge::{OperandKind, RawOperand, Target, TypeKind};
use catapult_ir::{Initializer, Operand, Piece, SymbolId, Type};

const MOST_NUMBER_BYTES: usize = 4096;

/// Takes the parts that are not zero, in the order of their offsets.
pub struct InitializerBuilder {
    target: Target,
    initializer: Initializer,
    number_bytes: usize,
}

impl InitializerBuilder {
    pub fn new(target: Target) -> Self {
        InitializerBuilder {
            target,
            initializer: Initializer { pieces: Vec::new(), rest_is_zero: true },
            number_bytes: 0,
        }
    }

    /// Numbers of `width` bytes each, in the host's byte order.
    pub fn numbers(&mut self, offset: u64, width: u32, bytes: &[u8]) {
        let width = width.max(1) as usize;
        let room = (MOST_NUMBER_BYTES - self.number_bytes) / width * width;
        self.initializer.rest_is_zero &= bytes.len() <= room;
        let mut kept = bytes[..bytes.len().min(room)].to_vec();
        if kept.is_empty() {
            return;
        }
        if self.target.is_big_endian != cfg!(target_endian = "big") {
            kept.chunks_mut(width).for_each(<[u8]>::reverse);
        }
        self.number_bytes += kept.len();
        match self.initializer.pieces.last_mut() {
            Some((start, Piece::Bytes(earlier))) if *start + earlier.len() as u64 == offset => earlier.extend(kept),
            _ => self.initializer.pieces.push((offset, Piece::Bytes(kept))),
        }
    }

    pub fn scalar(&mut self, offset: u64, value: &RawOperand) {
        let is_pointer_sized = value.ty.kind != TypeKind::Aggregate && value.ty.size == self.target.pointer_bits;
        let width = value.ty.size.div_ceil(8) as usize;
        if value.kind == OperandKind::Constant && width <= size_of::<u128>() {
            let mut bytes = u128::from(value.value).to_le_bytes();
            if cfg!(target_endian = "big") {
                bytes[..width].reverse();
            }
            self.numbers(offset, width as u32, &bytes[..width]);
        } else if !is_pointer_sized {
            self.initializer.rest_is_zero = false;
        } else if value.kind == OperandKind::Address {
            let address = Operand::Address { symbol: SymbolId(value.index), offset: value.value as i64 };
            self.initializer.pieces.push((offset, Piece::Pointer(address)));
        } else {
            self.initializer.pieces.push((offset, Piece::Pointer(Operand::Unknown(Type::Pointer))));
        }
    }

    /// `renumber` gives the unit's id of a streamed symbol.
    pub fn finish(mut self, renumber: impl Fn(u32) -> Option<SymbolId>) -> Initializer {
        for (_, piece) in &mut self.initializer.pieces {
            if let Piece::Pointer(Operand::Address { symbol, offset }) = *piece {
                let address = renumber(symbol.0).map(|symbol| Operand::Address { symbol, offset });
                *piece = Piece::Pointer(address.unwrap_or(Operand::Unknown(Type::Pointer)));
            }
        }
        self.initializer
    }
}
