// Function bodies, in the operand layouts that the bridge documents.

#include "bytes.h"
#include "module_walker.h"
#include "versions.h"

#include "llvm/IR/CFG.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/IR/Operator.h"

namespace catapult {
namespace {

using llvm::dyn_cast;
using llvm::isa;

RawOperand number(uint64_t value) {
  RawOperand operand{};
  operand.kind = OperandKind::Constant;
  operand.ty = {TypeKind::Int, widestConstant};
  operand.value = value;
  return operand;
}

bool isAutoInit(const llvm::Instruction &inst) {
  const llvm::MDNode *annotations = inst.getMetadata(llvm::LLVMContext::MD_annotation);
  return annotations != nullptr && llvm::any_of(annotations->operands(), [](const llvm::MDOperand &annotation) {
           const auto *text = llvm::dyn_cast_or_null<llvm::MDString>(annotation.get());
           return text != nullptr && text->getString() == "auto-init";
         });
}

// Tells apart the operations on vectors that share an opcode and the bits of their operands.
uint32_t shapeOf(const llvm::Instruction &inst) {
  uint32_t shape = 0;
  const auto mix = [&](uint32_t part) { shape = (shape * 65599) + part + 1; };
  for (const llvm::Type *type : {inst.getType(), inst.getOperand(0)->getType()})
    if (type->isVectorTy())
      mix(type->getScalarSizeInBits());
  if (const auto *shuffle = dyn_cast<llvm::ShuffleVectorInst>(&inst))
    llvm::for_each(shuffle->getShuffleMask(), mix);
  return shape;
}

bool isForeignPointer(const llvm::Value &value) {
  return value.getType()->isPointerTy() && value.getType()->getPointerAddressSpace() != 0 &&
         !isa<llvm::AllocaInst, llvm::GlobalValue>(value.stripInBoundsOffsets());
}

} // namespace

RawOperand ModuleWalker::operandOf(const llvm::Value &value) {
  if (const auto *constant = dyn_cast<llvm::Constant>(&value))
    return constantOf(*constant);
  RawOperand operand{};
  operand.ty = typeOf(value.getType());
  if (const auto *argument = dyn_cast<llvm::Argument>(&value)) {
    operand.kind = OperandKind::Param;
    operand.index = argument->getArgNo();
  } else if (const auto found = localNumbers.find(&value); found != localNumbers.end()) {
    operand.kind = isa<llvm::BasicBlock>(value) ? OperandKind::Block : OperandKind::Inst;
    operand.index = found->second;
  }
  return operand;
}

void ModuleWalker::add(const llvm::Value *value) {
  operands.push_back(operandOf(*value));
  operands.back().is_foreign_pointer = isForeignPointer(*value);
}

void ModuleWalker::walkBody(const llvm::Function &function) {
  localNumbers.shrink_and_clear();
  uint32_t blockCount = 0;
  uint32_t instCount = 0;
  for (const llvm::BasicBlock &block : function) {
    localNumbers[&block] = blockCount++;
    for (const llvm::Instruction &inst : block)
      if (!isa<llvm::DbgInfoIntrinsic>(inst))
        localNumbers[&inst] = instCount++;
  }
  for (const llvm::BasicBlock &block : function) {
    stream.block(bytes(block.getName()));
    for (const llvm::Instruction &inst : block) {
      if (!isa<llvm::DbgInfoIntrinsic>(inst))
        walkInst(inst);
      if (source == nullptr)
        walkDebugRecords(inst);
    }
  }
}

void ModuleWalker::walkDebugRecords(const llvm::Instruction &inst) {
  forEachDeclaredVariable(inst, [&](const auto &record, const llvm::Value *address) {
    const auto *slot = llvm::dyn_cast_or_null<llvm::AllocaInst>(address);
    const llvm::DILocalVariable &variable = *record.getVariable();
    if (slot != nullptr)
      stream.debug_variable(localNumbers.lookup(slot),
                            locate(variable.getFile(), variable.getLine(), record.getDebugLoc().getCol()),
                            bytes(variable.getName()));
  });
}

void ModuleWalker::walkInst(const llvm::Instruction &inst) {
  operands.clear();
  RawInst raw{};
  raw.ty = typeOf(inst.getType());
  raw.number = addOperands(inst);
  raw.record = namesFields ? recordOf(inst) : 0;
  raw.shape = inst.getNumOperands() != 0 ? shapeOf(inst) : 0;
  if (const llvm::DILocation *loc = inst.getDebugLoc().get())
    raw.loc = locate(loc->getFile(), loc->getLine(), loc->getColumn());
  if (const auto *load = dyn_cast<llvm::LoadInst>(&inst))
    raw.is_volatile = !load->isSimple();
  else if (const auto *store = dyn_cast<llvm::StoreInst>(&inst))
    raw.is_volatile = !store->isSimple();
  else if (const auto *arithmetic = dyn_cast<llvm::OverflowingBinaryOperator>(&inst))
    raw.no_signed_wrap = arithmetic->hasNoSignedWrap();
  else if (const auto *slot = dyn_cast<llvm::AllocaInst>(&inst))
    raw.is_static_alloca = slot->isStaticAlloca();
  else if (const auto *call = dyn_cast<llvm::CallBase>(&inst))
    raw.returns_twice = call->hasFnAttr(llvm::Attribute::ReturnsTwice);
  raw.touches_memory = inst.mayReadOrWriteMemory();
  if (inst.hasMetadataOtherThanDebugLoc()) {
    raw.is_sanitizer_check = inst.hasMetadata(llvm::LLVMContext::MD_nosanitize);
    raw.is_auto_init = isAutoInit(inst);
  }
  stream.inst(bytes(inst.getOpcodeName()), raw, bytes(inst.getName()), {operands.data(), operands.size()});
}

uint32_t ModuleWalker::recordOf(const llvm::Instruction &inst) {
  if (const auto *slot = dyn_cast<llvm::AllocaInst>(&inst))
    return source->recordOf(slot->getAllocatedType());
  const auto *gep = dyn_cast<llvm::GetElementPtrInst>(&inst);
  const bool isField = gep != nullptr && gep->getSourceElementType()->isStructTy() && gep->getNumIndices() == 2 &&
                       gep->hasAllConstantIndices() && llvm::cast<llvm::Constant>(gep->getOperand(1))->isNullValue();
  return isField ? source->recordOf(gep->getSourceElementType()) : 0;
}

// Returns RawInst::number.
uint64_t ModuleWalker::addOperands(const llvm::Instruction &inst) {
  if (const auto *gep = dyn_cast<llvm::GetElementPtrInst>(&inst); gep != nullptr && gep->getType()->isPointerTy())
    return addIndices(*gep);
  if (const auto *phi = dyn_cast<llvm::PHINode>(&inst)) {
    for (unsigned index = 0; index < phi->getNumIncomingValues(); ++index) {
      add(phi->getIncomingValue(index));
      add(phi->getIncomingBlock(index));
    }
    return 0;
  }
  if (const auto *choice = dyn_cast<llvm::SwitchInst>(&inst)) {
    add(choice->getCondition());
    add(choice->getDefaultDest());
    for (const auto &option : choice->cases()) {
      add(option.getCaseValue());
      add(option.getCaseSuccessor());
    }
    return 0;
  }

  if (const auto *call = dyn_cast<llvm::CallBase>(&inst))
    addCall(*call);
  else
    for (const llvm::Value *operand : inst.operand_values())
      if (!isa<llvm::BasicBlock>(operand))
        add(operand);
  if (inst.isTerminator())
    for (const llvm::BasicBlock *successor : llvm::successors(&inst))
      add(successor);

  if (const auto *slot = dyn_cast<llvm::AllocaInst>(&inst)) {
    operands.emplace_back().ty = typeOf(slot->getAllocatedType());
    return bytesOf(slot->getAllocatedType());
  }
  if (const auto *comparison = dyn_cast<llvm::CmpInst>(&inst))
    return comparison->getPredicate();
  if (const auto *update = dyn_cast<llvm::AtomicRMWInst>(&inst))
    return update->getOperation();
  if (const auto *extract = dyn_cast<llvm::ExtractValueInst>(&inst))
    return offsetIn(extract->getAggregateOperand()->getType(), extract->getIndices());
  if (const auto *insert = dyn_cast<llvm::InsertValueInst>(&inst))
    return offsetIn(insert->getType(), insert->getIndices());
  return 0;
}

uint64_t ModuleWalker::addIndices(const llvm::GetElementPtrInst &gep) {
  add(gep.getPointerOperand());
  uint64_t offset = 0;
  uint64_t length = 0;
  for (auto step = llvm::gep_type_begin(gep); step != llvm::gep_type_end(gep); ++step) {
    const auto *constant = dyn_cast<llvm::ConstantInt>(step.getOperand());
    if (llvm::StructType *record = step.getStructTypeOrNull()) {
      offset += leastBytes(layout.getStructLayout(record)->getElementOffset(constant->getZExtValue()));
    } else if (isScalable(*step.getIndexedType())) {
      operands.emplace_back().ty = {TypeKind::Int, widestConstant};
      operands.insert(operands.end(), {number(1), number(0)});
    } else if (const uint64_t stride = bytesOf(step.getIndexedType()); constant != nullptr) {
      offset += stride * constant->getValue().sextOrTrunc(widestConstant).getZExtValue();
    } else {
      add(step.getOperand());
      operands.insert(operands.end(), {number(stride), number(length)});
    }
    length = step.getIndexedType()->isArrayTy() ? step.getIndexedType()->getArrayNumElements() : 0;
  }
  return offset;
}

void ModuleWalker::addCall(const llvm::CallBase &call) {
  add(call.getCalledOperand());
  const llvm::AttributeList &attributes = call.getAttributes();
  for (unsigned index = 0; index < call.arg_size(); ++index) {
    add(call.getArgOperand(index));
    operands.back().is_noundef = attributes.hasParamAttr(index, llvm::Attribute::NoUndef);
    operands.back().is_nonnull = attributes.hasParamAttr(index, llvm::Attribute::NonNull);
  }
}

uint64_t ModuleWalker::offsetIn(llvm::Type *aggregate, llvm::ArrayRef<unsigned> indices) const {
  uint64_t offset = 0;
  for (const unsigned index : indices) {
    if (auto *record = dyn_cast<llvm::StructType>(aggregate)) {
      // A token or a label in a struct leaves it without a layout.
      offset += record->isSized() ? leastBytes(layout.getStructLayout(record)->getElementOffset(index)) : 0;
      aggregate = record->getElementType(index);
    } else {
      aggregate = aggregate->getArrayElementType();
      offset += index * bytesOf(aggregate);
    }
  }
  return offset;
}

} // namespace catapult
