// Streams what the AST knows and the module does not.

#pragma once

#include "bridge.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/DeclCXX.h"
#include "clang/CodeGen/ModuleBuilder.h"
#include "llvm/ADT/DenseMap.h"

namespace catapult {

class SourceWalker {
public:
  SourceWalker(clang::ASTContext &context, clang::CodeGenerator &generator, Stream &stream);
  ~SourceWalker();
  SourceWalker(const SourceWalker &) = delete;

  // Null for what the compiler made up.
  const clang::Decl *find(llvm::StringRef symbol) { return generator.GetDeclForMangledName(symbol); }
  [[nodiscard]] bool isSystem(const clang::Decl &decl) const;
  RawLoc locate(clang::SourceLocation loc);

  void describe(const clang::Decl &decl, llvm::StringRef symbol);
  void describeBody(const clang::Decl &decl);

  // The same in every unit. A deleting destructor has a key of its own.
  std::string methodKey(const clang::CXXMethodDecl &method, bool isDeleting);

  clang::ASTContext &context;
  Stream &stream;

private:
  void describeParams(const clang::FunctionDecl &function);
  void describeOwnership(const clang::FunctionDecl &function, unsigned firstParam);
  void describeOverrides(const clang::CXXMethodDecl &method, llvm::StringRef symbol);

  clang::CodeGenerator &generator;
  llvm::DenseMap<const char *, uint32_t> files;
  bool wasSilent;
};

} // namespace catapult
