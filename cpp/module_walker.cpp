// Which symbols are streamed, and what the module says of each.

#include "module_walker.h"

#include "bytes.h"

#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/Constants.h"

#include <cstdlib>

namespace catapult {
namespace {

using llvm::dyn_cast;
using llvm::isa;

bool isDefinedHere(const llvm::GlobalValue &global) {
  // Its body is assembly that ends in `unreachable`, though it does return.
  if (const auto *function = dyn_cast<llvm::Function>(&global))
    if (function->hasFnAttribute(llvm::Attribute::Naked))
      return false;
  // Optimized builds alone get the bodies of extern inline functions and of fortified wrappers.
  return !global.isDeclarationForLinker() && !global.getName().ends_with(".inline") && !isa<llvm::GlobalIFunc>(global);
}

RawLinkage linkageOf(const llvm::GlobalValue &global) {
  if (global.hasLocalLinkage() && !global.getName().ends_with(".inline"))
    return global.hasPrivateLinkage() ? RawLinkage::Private : RawLinkage::Internal;
  if (global.hasLinkOnceODRLinkage() || global.hasWeakODRLinkage())
    return RawLinkage::Inline;
  return global.isWeakForLinker() ? RawLinkage::Weak : RawLinkage::External;
}

// For a function, without its result and parameters.
std::string demangledName(llvm::StringRef symbol) {
  const std::string mangled = symbol.str();
  llvm::ItaniumPartialDemangler demangler;
  if (!symbol.starts_with("_Z") || demangler.partialDemangle(mangled.c_str()))
    return {};
  const std::unique_ptr<char, void (*)(void *)> name(
      demangler.isFunction() ? demangler.getFunctionName(nullptr, nullptr) : demangler.finishDemangle(nullptr, nullptr),
      std::free);
  return name ? name.get() : "";
}

} // namespace

void ModuleWalker::walk() {
  pairFiles();
  for (const llvm::GlobalValue &global : module.global_values())
    if (isRoot(global))
      symbolOf(global);
  // Walking a symbol appends those that it names.
  for (size_t next = 0; next < symbols.size(); ++next) // NOLINT(modernize-loop-convert)
    walkSymbol(*symbols[next]);
}

const clang::Decl *ModuleWalker::declOf(const llvm::GlobalValue &global) {
  return source != nullptr ? source->find(global.getName()) : nullptr;
}

// What is neither the user's nor needed by other units is streamed only if something names it.
bool ModuleWalker::isRoot(const llvm::GlobalValue &global) {
  if (!isDefinedHere(global))
    return false;
  if (!global.isDiscardableIfUnused())
    return true;
  const clang::Decl *decl = declOf(global);
  return decl != nullptr ? !source->isSystem(*decl) : source == nullptr && isa<llvm::Function>(global);
}

// -ffile-prefix-map changes the paths in debug information, but not those in the AST.
void ModuleWalker::pairFiles() {
  for (const llvm::Function &function : module) {
    const llvm::DISubprogram *subprogram = function.getSubprogram();
    if (subprogram == nullptr || files.count(subprogram->getFile()) != 0)
      continue;
    if (const clang::Decl *decl = declOf(function))
      if (const RawLoc loc = source->locate(decl->getLocation()); loc.line != 0 && loc.line == subprogram->getLine())
        files[subprogram->getFile()] = loc.file;
  }
}

uint32_t ModuleWalker::symbolOf(const llvm::GlobalValue &global) {
  const llvm::GlobalValue *meant = &global;
  if (llvm::StringRef name = global.getName(); name.consume_back(".inline"))
    if (const llvm::Function *wrapped = module.getFunction(name))
      meant = wrapped;
  const auto [entry, isNew] = symbolNumbers.try_emplace(meant, symbols.size());
  if (isNew)
    symbols.push_back(meant);
  return entry->second;
}

RawLoc ModuleWalker::locate(const llvm::DIFile *file, unsigned line, unsigned column) {
  if (file == nullptr || line == 0)
    return {};
  const auto [entry, isNew] = files.try_emplace(file);
  if (isNew)
    entry->second = stream.file(bytes(file->getDirectory()), bytes(file->getFilename()), FileKind::Unknown);
  return {entry->second, line, column};
}

RawSymbol ModuleWalker::summarize(const llvm::GlobalValue &global) {
  RawSymbol symbol{};
  symbol.kind = RawSymbolKind::Function;
  symbol.linkage = linkageOf(global);
  symbol.is_defined = isDefinedHere(global);
  if (const auto *function = dyn_cast<llvm::Function>(&global)) {
    symbol.is_variadic = function->isVarArg();
    symbol.traits.never_returns = function->doesNotReturn();
    symbol.traits.returns_nonnull = function->hasRetAttribute(llvm::Attribute::NonNull);
    symbol.traits.returns_fresh = function->returnDoesNotAlias();
    symbol.traits.is_pure = function->onlyReadsMemory();
    if (const llvm::DISubprogram *subprogram = function->getSubprogram()) {
      symbol.loc = locate(subprogram->getFile(), subprogram->getLine(), 0);
      symbol.traits.is_implicit = subprogram->isArtificial();
    }
  } else if (const auto *variable = dyn_cast<llvm::GlobalVariable>(&global)) {
    symbol.kind = RawSymbolKind::Variable;
    symbol.is_constant = variable->isConstant();
    symbol.bytes = bytesOf(variable->getValueType());
    llvm::SmallVector<llvm::DIGlobalVariableExpression *> descriptions;
    variable->getDebugInfo(descriptions);
    if (!descriptions.empty())
      symbol.loc = locate(descriptions[0]->getVariable()->getFile(), descriptions[0]->getVariable()->getLine(), 0);
  } else if (const auto *alias = dyn_cast<llvm::GlobalAlias>(&global)) {
    // An alias into the middle of something is a variable of which nothing is known.
    const RawOperand target = constantOf(*alias->getAliasee());
    symbol.is_defined = target.kind == OperandKind::Address && target.value == 0;
    symbol.kind = symbol.is_defined ? RawSymbolKind::Alias : RawSymbolKind::Variable;
    symbol.aliasee = target.index;
  }
  return symbol;
}

void ModuleWalker::walkSymbol(const llvm::GlobalValue &global) {
  const RawSymbol symbol = summarize(global);
  const clang::Decl *decl = declOf(global);
  stream.symbol(symbol, bytes(global.getName()), bytes(decl != nullptr ? "" : demangledName(global.getName())));
  if (decl != nullptr)
    source->describe(*decl, global.getName());
  if (const auto *function = dyn_cast<llvm::Function>(&global)) {
    walkParams(*function);
    if (symbol.is_defined && decl != nullptr)
      source->describeBody(*decl);
    namesFields = source != nullptr && (decl == nullptr || !source->isSystem(*decl));
    if (symbol.is_defined)
      walkBody(*function);
  } else if (const auto *variable = dyn_cast<llvm::GlobalVariable>(&global); variable != nullptr && symbol.is_defined) {
    walkVariable(*variable);
  }
}

void ModuleWalker::walkParams(const llvm::Function &function) {
  for (const llvm::Argument &argument : function.args()) {
    RawParam param{};
    param.ty = typeOf(argument.getType());
    param.is_noundef = argument.hasAttribute(llvm::Attribute::NoUndef);
    param.is_nonnull = argument.hasAttribute(llvm::Attribute::NonNull);
    param.is_zero_extended = argument.hasAttribute(llvm::Attribute::ZExt);
    if (argument.getType()->isPointerTy()) {
      param.is_return_slot = argument.hasStructRetAttr();
      param.is_by_value = argument.hasByValAttr();
      param.pointee_bytes =
          param.is_by_value ? bytesOf(argument.getParamByValType()) : argument.getDereferenceableBytes();
    }
    stream.param(param);
  }
}

} // namespace catapult
