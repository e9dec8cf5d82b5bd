// What the supported versions of Clang, 16 to 22, spell differently.

#pragma once

#include "clang/AST/DeclCXX.h"
#include "clang/Basic/CodeGenOptions.h"
#include "clang/Basic/LangOptions.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/IR/DerivedTypes.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Support/TypeSize.h"

#include <utility>

namespace catapult {

// It moved from Clang's namespace to LLVM's in 17.
using DebugInfoKind = decltype(std::declval<clang::CodeGenOptions>().getDebugInfo());

// A field's offset may scale with the vector length from 17 on.
inline uint64_t leastBytes(llvm::TypeSize offset) { return offset.getKnownMinValue(); }
inline uint64_t leastBytes(uint64_t offset) { return offset; }

#if LLVM_VERSION_MAJOR >= 17
inline bool isScalable(const llvm::Type &type) { return type.isScalableTy(); }
inline bool isOpenMPDevice(const clang::LangOptions &language) { return language.OpenMPIsTargetDevice; }
#else
inline bool isScalable(const llvm::Type &type) { return llvm::isa<llvm::ScalableVectorType>(type); }
inline bool isOpenMPDevice(const clang::LangOptions &language) { return language.OpenMPIsDevice; }
#endif

// From 18 on a method may name its object as a parameter instead.
#if LLVM_VERSION_MAJOR >= 18
inline bool hasImplicitThis(const clang::CXXMethodDecl &method) { return method.isImplicitObjectMemberFunction(); }
#else
inline bool hasImplicitThis(const clang::CXXMethodDecl &method) { return method.isInstance(); }
#endif

// Debug information declares a variable by a call before 19, and from then on by a record beside an instruction.
// `visit` gets either, and the variable's address.
template <class Visit> void forEachDeclaredVariable(const llvm::Instruction &inst, const Visit &visit) {
#if LLVM_VERSION_MAJOR >= 19
  for (const llvm::DbgVariableRecord &record : llvm::filterDbgVars(inst.getDbgRecordRange()))
    if (record.getType() != llvm::DbgVariableRecord::LocationType::Value)
      visit(record, record.getAddress());
#else
  if (const auto *declare = llvm::dyn_cast<llvm::DbgDeclareInst>(&inst))
    visit(*declare, declare->getAddress());
  else if (const auto *assign = llvm::dyn_cast<llvm::DbgAssignIntrinsic>(&inst))
    visit(*assign, assign->getAddress());
#endif
}

} // namespace catapult
