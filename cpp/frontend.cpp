#include "frontend.h"

#include "bytes.h"
#include "pass.h"
#include "restore.h"
#include "versions.h"

#include "clang/AST/Attr.h"
#include "clang/AST/DeclCXX.h"
#include "clang/Basic/FileManager.h"
#include "clang/Basic/SourceManager.h"
#include "clang/CodeGen/CodeGenAction.h"
#include "clang/Frontend/FrontendPluginRegistry.h"
#include "clang/Frontend/MultiplexConsumer.h"
#include "llvm/IR/Module.h"

#include <cstdlib>

#include <dlfcn.h>

namespace catapult {
namespace {

thread_local Frontend *currentFrontend = nullptr;

using Consumers = std::vector<std::unique_ptr<clang::ASTConsumer>>;

// An explicit instantiation may name a private member.
Consumers &consumersOf(clang::MultiplexConsumer &multiplexer);
template <Consumers clang::MultiplexConsumer::*Member> struct ExposeConsumers {
  friend Consumers &consumersOf(clang::MultiplexConsumer &multiplexer) { return multiplexer.*Member; }
};
template struct ExposeConsumers<&clang::MultiplexConsumer::Consumers>;

// A dynamic_cast to the exact class, for a Clang that may be built without RTTI.
template <class Class> Class *exactly(clang::ASTConsumer &consumer, const char *vtableSymbol) {
  const auto *vtable = static_cast<void *const *>(dlsym(RTLD_DEFAULT, vtableSymbol));
  const bool matches = vtable != nullptr && *reinterpret_cast<void *const *const *>(&consumer) == vtable + 2;
  return matches ? reinterpret_cast<Class *>(&consumer) : nullptr;
}

// Clang installs no header for BackendConsumer, but an action that holds one gives its generator.
clang::CodeGenerator *generatorOf(clang::BackendConsumer *backend) {
  clang::EmitLLVMOnlyAction holder;
  holder.BEConsumer = backend;
  return holder.getCodeGenerator();
}

// Only the code generator knows exactly which declaration each symbol came from.
clang::CodeGenerator *findGenerator(clang::ASTConsumer &consumer) {
  if (auto *backend = exactly<clang::BackendConsumer>(consumer, "_ZTVN5clang15BackendConsumerE"))
    return generatorOf(backend);
  if (auto *all = exactly<clang::MultiplexConsumer>(consumer, "_ZTVN5clang17MultiplexConsumerE"))
    for (const auto &inner : consumersOf(*all))
      if (clang::CodeGenerator *generator = findGenerator(*inner))
        return generator;
  return nullptr;
}

// The options that the generator goes by. In Clang 16 it has a copy of its own, made before any plugin runs. Its class
// has no header, but the copy follows its reference to the preprocessor's options.
clang::CodeGenOptions &optionsOf([[maybe_unused]] clang::CodeGenerator &generator, clang::CompilerInstance &compiler) {
  clang::CodeGenOptions &shared = compiler.getCodeGenOpts();
#if LLVM_VERSION_MAJOR < 17
  constexpr size_t wordsSearched = 8;
  void **first = reinterpret_cast<void **>(&generator);
  void **found = std::find(first, first + wordsSearched, &compiler.getPreprocessorOpts());
  if (found != first + wordsSearched) {
    auto &copy = *reinterpret_cast<clang::CodeGenOptions *>(found + 1);
    if (copy.MainFileName == shared.MainFileName)
      return copy;
  }
#endif
  return shared;
}

// Whether tracking locations is off, and would leave nothing behind that cannot be taken out.
bool mayAddLocations(const clang::CompilerInstance &compiler) {
  const clang::CodeGenOptions &options = compiler.getCodeGenOpts();
  const clang::LangOptions &language = compiler.getLangOpts();
  const bool isOn = options.getDebugInfo() != DebugInfoKind::NoDebugInfo || !options.CoverageNotesFile.empty() ||
                    !options.CoverageDataFile.empty();
  // These write locations into strings for the OpenMP runtime.
  const bool spellsLocations =
      language.OpenMPIRBuilder || isOpenMPDevice(language) || !language.OMPTargetTriples.empty();
  return !isOn && !spellsLocations;
}

class Action : public clang::PluginASTAction {
public:
  std::unique_ptr<clang::ASTConsumer> CreateASTConsumer(clang::CompilerInstance &compiler,
                                                        llvm::StringRef /*file*/) override {
    return std::make_unique<Frontend>(compiler);
  }
  bool ParseArgs(const clang::CompilerInstance & /*compiler*/, const std::vector<std::string> & /*args*/) override {
    return true;
  }
  ActionType getActionType() override { return AddBeforeMainAction; }
};

const clang::FrontendPluginRegistry::Add<Action> registration("catapult", "Finds bugs in C and C++");

} // namespace

std::string placeOf(const Message &message) {
  std::string place = text(message.file).str();
  if (message.line != 0)
    place += ":" + std::to_string(message.line) + ":" + std::to_string(message.column);
  return place + ": ";
}

Frontend::~Frontend() {
  if (currentFrontend == this)
    currentFrontend = nullptr;
}

Frontend *Frontend::of(const llvm::Module &module) {
  return currentFrontend != nullptr && currentFrontend->module == &module ? currentFrontend : nullptr;
}

void Frontend::Initialize(clang::ASTContext & /*context*/) {
  clang::CodeGenOptions &options = compiler.getCodeGenOpts();
  generator = compiler.hasASTConsumer() ? findGenerator(compiler.getASTConsumer()) : nullptr;
  // With no pass to run, nothing would undo what follows.
  if (generator == nullptr || options.DisableLLVMPasses)
    return;
  module = generator->GetModule();
  currentFrontend = this;
  // More code would change the object, so it is only for a compile whose object is thrown away.
  keepsUnusedMethods = compiler.getLangOpts().CPlusPlus && outputFile() == "/dev/null" &&
                       std::getenv("CATAPULT_UNUSED_METHODS") != nullptr;
  options.ClearASTBeforeBackend = false;
#if LLVM_VERSION_MAJOR >= 19
  options.PassBuilderCallbacks.emplace_back(catapultRegisterPasses);
#else
  // As -fpass-plugin would. The plugin is loaded by now, so this name finds it wherever it lies.
  options.PassPlugins.emplace_back("libcatapult.so");
#endif

  // -fembed-bitcode copies the module before any pass runs.
  if (options.getEmbedBitcode() != clang::CodeGenOptions::Embed_Off)
    return;
  addedLocations = mayAddLocations(compiler);
  if (addedLocations)
    optionsOf(*generator, compiler).setDebugInfo(DebugInfoKind::LocTrackingOnly);
  // The names of values and blocks tell which construct Clang made them for.
  addedNames = module->getContext().shouldDiscardValueNames();
  module->getContext().setDiscardValueNames(false);
}

// By now the code generator has set up its tracking. The rest of Clang need not see the option,
// and OpenMP would put locations in the object if it did.
void Frontend::InitializeSema(clang::Sema & /*sema*/) {
  if (addedLocations)
    optionsOf(*generator, compiler).setDebugInfo(DebugInfoKind::NoDebugInfo);
}

void Frontend::HandleInlineFunctionDefinition(clang::FunctionDecl *function) {
  if (keepsUnusedMethods)
    keepMethods(*function);
}

bool Frontend::HandleTopLevelDecl(clang::DeclGroupRef group) {
  if (keepsUnusedMethods)
    for (clang::Decl *declaration : group)
      keepMethods(*declaration);
  return true;
}

// Clang generates an inline method only if the unit calls it, or if it is marked as used.
void Frontend::keepMethods(clang::Decl &declaration) {
  if (compiler.getSourceManager().isInSystemHeader(declaration.getLocation()))
    return;
  if (llvm::isa<clang::NamespaceDecl, clang::LinkageSpecDecl>(declaration))
    for (clang::Decl *inner : llvm::cast<clang::DeclContext>(declaration).noload_decls())
      keepMethods(*inner);
  auto *method = llvm::dyn_cast<clang::CXXMethodDecl>(&declaration);
  if (method != nullptr && method->doesThisDeclarationHaveABody() && method->isInlined() && method->isUserProvided() &&
      !method->isTemplated() && !method->isTemplateInstantiation() && !method->isConsteval() &&
      method->isExternallyVisible() && !method->hasAttr<clang::UsedAttr>())
    method->addAttr(clang::UsedAttr::CreateImplicit(method->getASTContext()));
}

void Frontend::restore() {
  if (addedLocations)
    removeLocations(*module);
  restoreNames();
  currentFrontend = nullptr;
}

void Frontend::restoreNames() {
  if (std::exchange(addedNames, false)) {
    removeValueNames(*module);
    module->getContext().setDiscardValueNames(true);
  }
}

std::unique_ptr<SourceWalker> Frontend::walker(Stream &stream) {
  return std::make_unique<SourceWalker>(compiler.getASTContext(), *generator, stream);
}

clang::SourceLocation Frontend::locate(const Message &message) {
  if (message.line == 0)
    return {};
  const clang::OptionalFileEntryRef file = compiler.getFileManager().getOptionalFileRef(text(message.file));
  if (!file)
    return {};
  clang::SourceManager &sources = compiler.getSourceManager();
  // A preprocessed unit names files that this compile never opened.
  const clang::FileID id = sources.getOrCreateFileID(*file, clang::SrcMgr::C_User);
  const clang::SourceLocation loc = sources.translateLineCol(id, message.line, std::max(message.column, 1U));
  // After #line, the finding's line is not the file's.
  return loc.isValid() && sources.getPresumedLineNumber(loc) == message.line ? loc : clang::SourceLocation();
}

void Frontend::report(const Message &message) {
  using Engine = clang::DiagnosticsEngine;
  Engine &engine = compiler.getDiagnostics();
  Engine::Level level = message.severity == Severity::Note ? Engine::Note : Engine::Warning;
  if (message.severity == Severity::Error)
    level = Engine::Error;
  const clang::SourceLocation loc = locate(message);
  const std::string place = loc.isValid() || message.file.empty() ? "" : placeOf(message);
  // -Werror leaves custom diagnostics as they are.
  engine.Report(loc, engine.getCustomDiagID(level, "%0")) << place + text(message.text).str();
}

} // namespace catapult
