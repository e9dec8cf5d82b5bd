// The pass: streams the module to Rust once, at the chosen stage, and prints what comes back.

#include "pass.h"

#include "bytes.h"
#include "frontend.h"
#include "module_walker.h"

#include "llvm/Config/llvm-config.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/PassManager.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Support/raw_ostream.h"
#include "llvm/TargetParser/Triple.h"

#include <memory>

namespace catapult {
namespace {

// Without the frontend. LLVM's own diagnostics would be promoted by -Werror.
void printPlainly(const Message &message) {
  std::string line;
  llvm::raw_string_ostream out(line);
  if (!message.file.empty())
    out << placeOf(message);
  if (message.severity == Severity::Note)
    out << "note: ";
  else
    out << (message.severity == Severity::Error ? "error: " : "warning: ");
  out << text(message.text) << '\n';
  llvm::errs() << line;
}

Verdict analyzeModule(const llvm::Module &module, Frontend *frontend) {
  Target target{};
  target.pointer_bits = module.getDataLayout().getPointerSizeInBits();
  target.is_big_endian = module.getDataLayout().isBigEndian();
  target.is_elf = llvm::Triple(module.getTargetTriple()).isOSBinFormatELF();
  target.has_frontend = frontend != nullptr;
  target.clang_major = LLVM_VERSION_MAJOR;
  const llvm::StringRef output = frontend != nullptr ? frontend->outputFile() : "";
  rust::Box<Stream> stream = new_stream(bytes(module.getSourceFileName()), bytes(output), target);
  {
    const std::unique_ptr<SourceWalker> source = frontend != nullptr ? frontend->walker(*stream) : nullptr;
    ModuleWalker(module, *stream, source.get()).walk();
  }
  return analyze(std::move(stream));
}

void runOn(llvm::Module &module) {
  Frontend *frontend = Frontend::of(module);
  const Verdict verdict = analyzeModule(module, frontend);
  for (const Message &message : verdict.messages) {
    if (frontend != nullptr)
      frontend->report(message);
    else if (message.severity == Severity::Error)
      module.getContext().emitError(text(message.text));
    else
      printPlainly(message);
  }
  if (frontend != nullptr)
    frontend->restore();
  if (!verdict.assembly.empty())
    module.appendModuleInlineAsm(text(verdict.assembly));
}

enum class Progress : uint8_t { NotStarted, AwaitingOptimizer, Done };

// An LTO backend runs only the end of the pipeline, so it finds the progress at NotStarted.
struct CatapultPass : llvm::PassInfoMixin<CatapultPass> {
  CatapultPass(std::shared_ptr<Progress> progress, Progress runsAt) : progress(std::move(progress)), runsAt(runsAt) {}

  llvm::PreservedAnalyses run(llvm::Module &module, llvm::ModuleAnalysisManager & /*analyses*/) const {
    if (*progress != runsAt)
      return llvm::PreservedAnalyses::all();
    if (runsAt == Progress::NotStarted && wants_optimized_stage(bytes(module.getSourceFileName()))) {
      *progress = Progress::AwaitingOptimizer;
      // The optimizer would copy names into metadata.
      if (Frontend *frontend = Frontend::of(module))
        frontend->restoreNames();
    } else {
      *progress = Progress::Done;
      runOn(module);
    }
    return llvm::PreservedAnalyses::all();
  }

  // Otherwise -O0 would skip it.
  static bool isRequired() { return true; }

  std::shared_ptr<Progress> progress;
  Progress runsAt;
};

} // namespace
} // namespace catapult

void catapultRegisterPasses(llvm::PassBuilder &builder) {
  using catapult::CatapultPass;
  using catapult::Progress;
  // Alive as long as the builder is, so that a plugin named twice registers once.
  static thread_local std::weak_ptr<Progress> registered;
  if (!registered.expired())
    return;
  auto progress = std::make_shared<Progress>(Progress::NotStarted);
  registered = progress;
  builder.registerPipelineStartEPCallback([progress](llvm::ModulePassManager &passes, auto...) {
    passes.addPass(CatapultPass(progress, Progress::NotStarted));
  });
  builder.registerOptimizerLastEPCallback([progress](llvm::ModulePassManager &passes, auto...) {
    passes.addPass(CatapultPass(progress, Progress::AwaitingOptimizer));
  });
}
