// Streams a module's symbols, bodies and initializers. It changes nothing.

#pragma once

#include "bridge.h"
#include "source_walker.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"

#include <vector>

namespace catapult {

constexpr unsigned widestConstant = 64;

class ModuleWalker {
public:
  ModuleWalker(const llvm::Module &module, Stream &stream, SourceWalker *source)
      : module(module), layout(module.getDataLayout()), stream(stream), source(source) {}

  void walk();

private:
  // module_walker.cpp
  const clang::Decl *declOf(const llvm::GlobalValue &global);
  bool isRoot(const llvm::GlobalValue &global);
  void pairFiles();
  uint32_t symbolOf(const llvm::GlobalValue &global);
  RawLoc locate(const llvm::DIFile *file, unsigned line, unsigned column);
  RawSymbol summarize(const llvm::GlobalValue &global);
  void walkSymbol(const llvm::GlobalValue &global);
  void walkParams(const llvm::Function &function);

  // constants.cpp
  RawType typeOf(llvm::Type *type) const;
  uint64_t bytesOf(llvm::Type *type) const;
  RawOperand constantOf(const llvm::Constant &constant);
  RawOperand evaluate(const llvm::Constant &constant);
  void noteHiddenAddresses(const llvm::Constant &unknown);
  void walkVariable(const llvm::GlobalVariable &variable);
  void walkInitializer(const llvm::Constant &constant, uint64_t offset);

  // instructions.cpp
  RawOperand operandOf(const llvm::Value &value);
  void walkBody(const llvm::Function &function);
  void walkInst(const llvm::Instruction &inst);
  void walkDebugRecords(const llvm::Instruction &inst);
  uint64_t addOperands(const llvm::Instruction &inst);
  uint32_t recordOf(const llvm::Instruction &inst);
  uint64_t addIndices(const llvm::GetElementPtrInst &gep);
  void addCall(const llvm::CallBase &call);
  void add(const llvm::Value *value);
  uint64_t offsetIn(llvm::Type *aggregate, llvm::ArrayRef<unsigned> indices) const;

  const llvm::Module &module;
  const llvm::DataLayout &layout;
  Stream &stream;
  SourceWalker *source;

  // In the order they were first named, which is the order they are streamed in.
  std::vector<const llvm::GlobalValue *> symbols;
  llvm::DenseMap<const llvm::GlobalValue *, uint32_t> symbolNumbers;
  llvm::DenseMap<const llvm::DIFile *, uint32_t> files;
  llvm::DenseSet<const llvm::Constant *> searchedConstants;
  // The blocks and instructions of the current function.
  llvm::DenseMap<const llvm::Value *, uint32_t> localNumbers;
  std::vector<RawOperand> operands;
  // The current function is the user's, so the fields that it reaches are told.
  bool namesFields = false;
};

} // namespace catapult
