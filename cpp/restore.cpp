#include "restore.h"

#include "llvm/Config/llvm-config.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/TargetParser/Triple.h"

namespace catapult {
namespace {

void removeModuleFlag(llvm::Module &module, llvm::StringRef name) {
  llvm::NamedMDNode *flags = module.getModuleFlagsMetadata();
  if (flags == nullptr)
    return;
  const llvm::SmallVector<llvm::MDNode *> all(flags->operands());
  flags->clearOperands();
  for (llvm::MDNode *flag : all)
    if (llvm::cast<llvm::MDString>(flag->getOperand(1))->getString() != name)
      flags->addOperand(flag);
  if (flags->getNumOperands() == 0)
    flags->eraseFromParent();
}

// A loop's node names itself, where the loop starts and ends, and properties that may hold more such nodes.
llvm::MDNode *withoutLocations(llvm::MDNode *node, llvm::DenseMap<llvm::MDNode *, llvm::MDNode *> &done) {
  if (const auto [entry, isNew] = done.try_emplace(node, node); !isNew)
    return entry->second;
  llvm::SmallVector<llvm::Metadata *> kept;
  for (llvm::Metadata *operand : node->operands()) {
    auto *inner = llvm::dyn_cast_or_null<llvm::MDNode>(operand);
    if (inner == nullptr)
      kept.push_back(operand);
    else if (!llvm::isa<llvm::DILocation>(inner))
      kept.push_back(withoutLocations(inner, done));
  }
  if (llvm::equal(kept, node->operands()))
    return node;
  llvm::MDNode *rebuilt = node->isDistinct() ? llvm::MDNode::getDistinct(node->getContext(), kept)
                                             : llvm::MDNode::get(node->getContext(), kept);
  if (!kept.empty() && kept[0] == node)
    rebuilt->replaceOperandWith(0, rebuilt);
  return done[node] = rebuilt;
}

} // namespace

void removeLocations(llvm::Module &module) {
  llvm::DenseMap<llvm::MDNode *, llvm::MDNode *> loops;
  for (llvm::Function &function : module) {
    function.setSubprogram(nullptr);
    for (llvm::Instruction &inst : llvm::instructions(function)) {
      inst.setDebugLoc({});
      if (llvm::MDNode *loop = inst.getMetadata(llvm::LLVMContext::MD_loop)) {
        loop = withoutLocations(loop, loops);
        inst.setMetadata(llvm::LLVMContext::MD_loop, loop->getNumOperands() > 1 ? loop : nullptr);
      }
    }
  }
  // On Windows every module has a compile unit, to name its compiler.
  const bool hasOwnUnit = LLVM_VERSION_MAJOR >= 21 && llvm::Triple(module.getTargetTriple()).isOSWindows();
  if (llvm::NamedMDNode *units = module.getNamedMetadata("llvm.dbg.cu"); units != nullptr && !hasOwnUnit)
    units->eraseFromParent();
  removeModuleFlag(module, "Debug Info Version");
}

void removeValueNames(llvm::Module &module) {
  for (llvm::Function &function : module) {
    for (llvm::Argument &argument : function.args())
      argument.setName("");
    for (llvm::BasicBlock &block : function) {
      block.setName("");
      for (llvm::Instruction &inst : block)
        if (inst.hasName())
          inst.setName("");
    }
  }
}

} // namespace catapult
