// The attributes by which a declaration says what a call does with sizes, formats, blocks and locks.

#include "bytes.h"
#include "source_walker.h"

#include "clang/AST/Attr.h"
#include "clang/AST/ExprCXX.h"
#include "clang/AST/GlobalDecl.h"
#include "llvm/Config/llvm-config.h"

namespace catapult {
namespace {

using llvm::dyn_cast;

constexpr uint32_t noParam = UINT32_MAX;

class AttributeWriter {
public:
  AttributeWriter(SourceWalker &walker, unsigned firstParam) : walker(walker), firstParam(firstParam) {}

  void describe(const clang::Attr &attribute) {
    if (const auto *size = dyn_cast<clang::AllocSizeAttr>(&attribute)) {
      write(AttributeKind::AllocSize, param(size->getElemSizeParam()), param(size->getNumElemsParam()), {});
    } else if (const auto *format = dyn_cast<clang::FormatAttr>(&attribute)) {
      // Counted from 1, with `this`.
      write(AttributeKind::Format, format->getFormatIdx() - 1, noParam, format->getType()->getName());
    } else if (const auto *acquire = dyn_cast<clang::AcquireCapabilityAttr>(&attribute)) {
      describeLocks(*acquire, AttributeKind::Acquires, acquire->isShared());
    } else if (const auto *release = dyn_cast<clang::ReleaseCapabilityAttr>(&attribute)) {
      describeLocks(*release, AttributeKind::Releases, release->isShared());
    } else if (const auto *require = dyn_cast<clang::RequiresCapabilityAttr>(&attribute)) {
      describeLocks(*require, AttributeKind::Requires, require->isShared());
    } else if (const auto *exclude = dyn_cast<clang::LocksExcludedAttr>(&attribute)) {
      describeLocks(*exclude, AttributeKind::Excludes, false);
    } else if (const auto *attempt = dyn_cast<clang::TryAcquireCapabilityAttr>(&attribute)) {
      const clang::Expr *value = attempt->getSuccessValue();
      if (bool isTrue = false; !value->isValueDependent() && value->EvaluateAsBooleanCondition(isTrue, walker.context))
        describeLocks(*attempt, isTrue ? AttributeKind::AcquiresIfTrue : AttributeKind::AcquiresIfZero,
                      attempt->isShared());
    }
#if LLVM_VERSION_MAJOR >= 21
    if (const auto *fresh = dyn_cast<clang::RestrictAttr>(&attribute); fresh != nullptr && fresh->getDeallocator())
      if (const auto *name = dyn_cast<clang::DeclRefExpr>(fresh->getDeallocator()->IgnoreParenImpCasts())) {
        const clang::ParamIdx index = fresh->getDeallocatorPtrArgIndex();
        write(AttributeKind::ReleasedBy, noParam, index.isValid() ? index.getASTIndex() : 0, symbolOf(name->getDecl()));
      }
#endif
  }

private:
  [[nodiscard]] uint32_t param(clang::ParamIdx index) const {
    return index.isValid() ? firstParam + index.getASTIndex() : noParam;
  }

  // Empty unless it is a global variable or a plain function.
  [[nodiscard]] llvm::StringRef symbolOf(const clang::ValueDecl *decl) const {
    if (decl->isTemplated())
      return {};
    if (const auto *variable = dyn_cast<clang::VarDecl>(decl); variable != nullptr && variable->isFileVarDecl())
      return walker.generator.GetMangledName(variable);
    const auto *function = dyn_cast<clang::FunctionDecl>(decl);
    return function != nullptr && !llvm::isa<clang::CXXMethodDecl>(function) ? walker.generator.GetMangledName(function)
                                                                             : "";
  }

  void write(AttributeKind kind, uint32_t first, uint32_t second, llvm::StringRef name) {
    walker.stream.attribute({kind, first, second, 0, false}, bytes(name));
  }

  template <class Attribute> void describeLocks(const Attribute &attribute, AttributeKind kind, bool isShared) {
    // With no argument, the lock is the object itself.
    if (attribute.args_size() == 0 && firstParam == 1)
      walker.stream.attribute({kind, 0, noParam, 0, isShared}, {});
    for (const clang::Expr *lock : attribute.args())
      if (lock != nullptr && !lock->isInstantiationDependent())
        describeLock(lock, {kind, noParam, noParam, 0, isShared});
  }

  // Knows `p`, `&p->a.b` and `global.a`, but not a lock that a further pointer leads to.
  void describeLock(const clang::Expr *lock, RawAttribute raw) {
    while (true) {
      lock = lock->IgnoreParenImpCasts();
      const auto *unary = dyn_cast<clang::UnaryOperator>(lock);
      const auto *member = dyn_cast<clang::MemberExpr>(lock);
      const auto *field = member != nullptr ? dyn_cast<clang::FieldDecl>(member->getMemberDecl()) : nullptr;
      if (unary != nullptr && (unary->getOpcode() == clang::UO_AddrOf || unary->getOpcode() == clang::UO_Deref)) {
        lock = unary->getSubExpr();
      } else if (field != nullptr && !field->getType()->hasPointerRepresentation()) {
        raw.offset += walker.context.getFieldOffset(field) / walker.context.getCharWidth();
        lock = member->getBase();
      } else {
        break;
      }
    }
    const auto *name = dyn_cast<clang::DeclRefExpr>(lock);
    llvm::StringRef global;
    if (llvm::isa<clang::CXXThisExpr>(lock))
      raw.param = 0;
    else if (const auto *declared = name != nullptr ? dyn_cast<clang::ParmVarDecl>(name->getDecl()) : nullptr)
      raw.param = firstParam + declared->getFunctionScopeIndex();
    else if (name != nullptr && !name->getDecl()->getType()->hasPointerRepresentation())
      global = symbolOf(name->getDecl());
    if (raw.param != noParam || !global.empty())
      walker.stream.attribute(raw, bytes(global));
  }

  SourceWalker &walker;
  unsigned firstParam;
};

} // namespace

void SourceWalker::describeAttributes(const clang::FunctionDecl &function, unsigned firstParam) {
  AttributeWriter writer(*this, firstParam);
  for (const clang::Attr *attribute : function.getMostRecentDecl()->attrs())
    writer.describe(*attribute);
}

} // namespace catapult
