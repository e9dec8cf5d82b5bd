// Types, constants and the initializers of variables.

#include "bytes.h"
#include "module_walker.h"

#include "llvm/IR/Constants.h"
#include "llvm/IR/Operator.h"

namespace catapult {
namespace {

using llvm::dyn_cast;
using llvm::isa;

// A scalable vector counts as the longest that SVE has, so that a store of one covers all that it may write.
constexpr unsigned largestScale = 16;

} // namespace

uint64_t ModuleWalker::bytesOf(llvm::Type *type) const {
  return type->isSized() ? layout.getTypeAllocSize(type).getKnownMinValue() : 0;
}

RawType ModuleWalker::typeOf(llvm::Type *type) const {
  if (type->isPointerTy()) {
    const unsigned space = type->getPointerAddressSpace();
    const unsigned bits = layout.getPointerSizeInBits(space == layout.getAllocaAddrSpace() ? 0 : space);
    // The facts have pointers of one size. Others, such as `__ptr32`, are numbers there.
    return {bits == layout.getPointerSizeInBits() ? TypeKind::Pointer : TypeKind::Int, bits};
  }
  if (type->isIntegerTy())
    return {TypeKind::Int, type->getIntegerBitWidth()};
  if (!type->isSized())
    return {TypeKind::Void, 0};
  if (type->isAggregateType())
    return {TypeKind::Aggregate, static_cast<uint32_t>(std::min<uint64_t>(bytesOf(type), UINT32_MAX))};
  const llvm::TypeSize bits = layout.getTypeSizeInBits(type);
  return {type->isFloatingPointTy() ? TypeKind::Float : TypeKind::Vector,
          static_cast<uint32_t>(bits.getKnownMinValue() * (bits.isScalable() ? largestScale : 1))};
}

RawOperand ModuleWalker::constantOf(const llvm::Constant &constant) {
  const RawOperand operand = evaluate(constant);
  if (operand.kind == OperandKind::Unknown)
    noteHiddenAddresses(constant);
  return operand;
}

void ModuleWalker::noteHiddenAddresses(const llvm::Constant &unknown) {
  llvm::SmallVector<const llvm::Value *> pending{&unknown};
  while (!pending.empty()) {
    const auto *part = dyn_cast<llvm::Constant>(pending.pop_back_val());
    if (part == nullptr || isa<llvm::ConstantData>(part) || !searchedConstants.insert(part).second)
      continue;
    if (const auto *global = dyn_cast<llvm::GlobalValue>(part))
      stream.hidden_address(symbolOf(*global));
    else
      llvm::append_range(pending, part->operand_values());
  }
}

RawOperand ModuleWalker::evaluate(const llvm::Constant &constant) {
  RawOperand operand{};
  operand.ty = typeOf(constant.getType());
  const llvm::Value *inner = &constant;
  if (const auto *cast = dyn_cast<llvm::PtrToIntOperator>(inner))
    inner = cast->getPointerOperand();
  if (inner->getType()->isPointerTy()) {
    llvm::APInt offset(layout.getIndexTypeSizeInBits(inner->getType()), 0);
    // By hand: LLVM's helper would look through aliases too.
    while (const auto *gep = dyn_cast<llvm::GEPOperator>(inner)) {
      if (!gep->accumulateConstantOffset(layout, offset))
        return operand;
      inner = gep->getPointerOperand();
    }
    operand.value = offset.sextOrTrunc(widestConstant).getZExtValue();
  }
  if (llvm::Operator::getOpcode(inner) == llvm::Instruction::IntToPtr ||
      llvm::Operator::getOpcode(inner) == llvm::Instruction::AddrSpaceCast)
    inner = llvm::cast<llvm::User>(inner)->getOperand(0);

  const auto setBits = [&](const llvm::APInt &bits) {
    if (!inner->getType()->isVectorTy() && bits.getActiveBits() <= widestConstant) {
      operand.kind = OperandKind::Constant;
      operand.value += bits.getZExtValue();
    }
  };
  if (const auto *global = dyn_cast<llvm::GlobalValue>(inner)) {
    operand.kind = OperandKind::Address;
    operand.index = symbolOf(*global);
  } else if (const auto *integer = dyn_cast<llvm::ConstantInt>(inner)) {
    setBits(integer->getValue());
  } else if (const auto *real = dyn_cast<llvm::ConstantFP>(inner)) {
    setBits(real->getValueAPF().bitcastToAPInt());
  } else if (isa<llvm::ConstantPointerNull, llvm::ConstantAggregateZero>(inner)) {
    operand.kind = OperandKind::Constant;
  }
  return operand;
}

void ModuleWalker::walkVariable(const llvm::GlobalVariable &variable) {
  if (variable.isExternallyInitialized() || isa<llvm::UndefValue>(variable.getInitializer())) {
    noteHiddenAddresses(*variable.getInitializer());
    stream.scalar(0, RawOperand{});
  } else {
    walkInitializer(*variable.getInitializer(), 0);
  }
}

// Recurses only as deep as types nest. An undefined part is padding, which the object file fills with zeros.
void ModuleWalker::walkInitializer(const llvm::Constant &constant, uint64_t offset) {
  if (constant.isNullValue() || isa<llvm::UndefValue>(constant))
    return;
  if (const auto *data = dyn_cast<llvm::ConstantDataSequential>(&constant)) {
    stream.numbers(offset, data->getElementByteSize(), bytes(data->getRawDataValues()));
  } else if (const auto *record = dyn_cast<llvm::ConstantStruct>(&constant)) {
    const llvm::StructLayout &fields = *layout.getStructLayout(record->getType());
    for (unsigned index = 0; index < record->getNumOperands(); ++index)
      walkInitializer(*record->getOperand(index), offset + fields.getElementOffset(index));
  } else if (const auto *array = dyn_cast<llvm::ConstantArray>(&constant)) {
    const uint64_t stride = bytesOf(array->getType()->getElementType());
    for (unsigned index = 0; index < array->getNumOperands(); ++index)
      walkInitializer(*array->getOperand(index), offset + (index * stride));
  } else {
    stream.scalar(offset, constantOf(constant));
  }
}

} // namespace catapult
