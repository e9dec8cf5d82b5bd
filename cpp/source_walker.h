// Streams what the AST knows and the module does not.

#pragma once

#include "bridge.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/DeclCXX.h"
#include "clang/AST/Mangle.h"
#include "clang/CodeGen/ModuleBuilder.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/IR/Type.h"

#include <memory>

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

  // Says that the module may use this record's type, which LLVM knows by its layout alone.
  void expectRecord(clang::QualType type);
  // The number of a record, or of an array's, in the stream; 0 for any other type.
  uint32_t recordOf(llvm::Type *type);
  // `ancestors` are the statements around it, outermost first.
  void describeSpans(const clang::Stmt &stmt, llvm::ArrayRef<const clang::Stmt *> ancestors);

  clang::ASTContext &context;
  clang::CodeGenerator &generator;
  Stream &stream;

private:
  void describeParams(const clang::FunctionDecl &function);
  void describeOwnership(const clang::FunctionDecl &function, unsigned firstParam);
  void describeOverrides(const clang::CXXMethodDecl &method, llvm::StringRef symbol);
  void describeAttributes(const clang::FunctionDecl &function, unsigned firstParam);
  void describeFields(const clang::RecordDecl &record, uint32_t number);
  void describeFolded(const clang::BinaryOperator &binary, llvm::ArrayRef<const clang::Stmt *> ancestors);
  [[nodiscard]] RawDeclaredType declaredType(clang::QualType type) const;
  // Empty for any other type. Good until the next call.
  llvm::StringRef recordName(clang::QualType type);
  uint32_t recordOf(clang::QualType type);
  // 0 if it has none.
  [[nodiscard]] uint64_t sizeOf(clang::QualType type) const;
  RawSpan span(clang::SourceLocation begin, clang::SourceLocation end);

  llvm::DenseMap<const char *, uint32_t> files;
  llvm::DenseSet<const clang::RecordDecl *> expectedRecords;
  llvm::DenseMap<const llvm::Type *, clang::QualType> recordTypes;
  llvm::DenseMap<const clang::RecordDecl *, uint32_t> recordNumbers;
  llvm::DenseMap<const clang::RecordDecl *, std::string> recordNames;
  std::unique_ptr<clang::MangleContext> mangler;
  bool wasSilent;
};

} // namespace catapult
