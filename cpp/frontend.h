// The frontend action's side of a compile: what it switched on, and the way back to the AST.

#pragma once

#include "bridge.h"
#include "source_walker.h"

#include "clang/CodeGen/ModuleBuilder.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Sema/SemaConsumer.h"

#include <memory>
#include <string>

namespace catapult {

// "file:line:column: "
std::string placeOf(const Message &message);

class Frontend : public clang::SemaConsumer {
public:
  explicit Frontend(clang::CompilerInstance &compiler) : compiler(compiler) {}
  ~Frontend() override;

  // Null if the action did not see this module being generated.
  static Frontend *of(const llvm::Module &module);

  void Initialize(clang::ASTContext &context) override;
  void InitializeSema(clang::Sema &sema) override;
  void HandleInlineFunctionDefinition(clang::FunctionDecl *function) override;
  bool HandleTopLevelDecl(clang::DeclGroupRef group) override;

  [[nodiscard]] llvm::StringRef outputFile() const { return compiler.getFrontendOpts().OutputFile; }
  std::unique_ptr<SourceWalker> walker(Stream &stream);
  void report(const Message &message);

  // Takes out of the module the locations and names that only Catapult asked for.
  void restore();
  void restoreNames();

private:
  clang::SourceLocation locate(const Message &message);
  void keepMethods(clang::Decl &declaration);

  clang::CompilerInstance &compiler;
  clang::CodeGenerator *generator = nullptr;
  llvm::Module *module = nullptr;
  bool addedLocations = false;
  bool addedNames = false;
  bool keepsUnusedMethods = false;
};

} // namespace catapult
