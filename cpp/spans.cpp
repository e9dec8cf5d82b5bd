// What is told by a stretch of source, not by one place: how long locals live, and where constants were folded.

#include "source_walker.h"

#include "clang/AST/ExprCXX.h"
#include "clang/AST/StmtCXX.h"
#include "clang/Basic/SourceManager.h"

namespace catapult {
namespace {

using clang::Stmt;
using llvm::dyn_cast;
using llvm::isa;

bool opensScope(const Stmt *stmt) {
  return isa<clang::CompoundStmt, clang::ForStmt, clang::CXXForRangeStmt, clang::IfStmt, clang::WhileStmt,
             clang::SwitchStmt>(stmt);
}

// Null for the function's own block, whose locals live until it returns.
const Stmt *innerScope(llvm::ArrayRef<const Stmt *> ancestors) {
  const auto found = llvm::find_if(llvm::reverse(ancestors), opensScope);
  return found != ancestors.rend() && *found != ancestors.front() ? *found : nullptr;
}

// Clang places the store of `int n = f()` before the expression, so a stretch begins with its statement.
const Stmt *statementOf(const Stmt &expr, llvm::ArrayRef<const Stmt *> ancestors) {
  const Stmt *outermost = &expr;
  for (const Stmt *ancestor : llvm::reverse(ancestors)) {
    if (!isa<clang::Expr>(ancestor))
      return isa<clang::CompoundStmt>(ancestor) ? outermost : ancestor;
    outermost = ancestor;
  }
  return nullptr;
}

} // namespace

RawSpan SourceWalker::span(clang::SourceLocation begin, clang::SourceLocation end) {
  return {locate(begin), locate(context.getSourceManager().getExpansionRange(end).getEnd())};
}

void SourceWalker::describeSpans(const Stmt &stmt, llvm::ArrayRef<const Stmt *> ancestors) {
  const auto blockSpan = [&] {
    const Stmt *block = innerScope(ancestors);
    return block != nullptr ? span(block->getBeginLoc(), block->getEndLoc()) : RawSpan{};
  };
  if (const auto *declarations = dyn_cast<clang::DeclStmt>(&stmt)) {
    for (const clang::Decl *decl : declarations->decls())
      if (const auto *local = dyn_cast<clang::VarDecl>(decl); local != nullptr && local->hasLocalStorage())
        stream.scope({span(local->getLocation(), local->getLocation()), blockSpan(), false});
  } else if (const auto *temporary = dyn_cast<clang::MaterializeTemporaryExpr>(&stmt)) {
    const Stmt *statement = statementOf(stmt, ancestors);
    const auto full =
        llvm::find_if(llvm::reverse(ancestors), [](const Stmt *outer) { return isa<clang::ExprWithCleanups>(outer); });
    if (statement == nullptr || full == ancestors.rend())
      return;
    const RawSpan expression = span(statement->getBeginLoc(), (*full)->getEndLoc());
    stream.scope({expression, temporary->getExtendingDecl() != nullptr ? blockSpan() : expression, true});
  } else if (const auto *binary = dyn_cast<clang::BinaryOperator>(&stmt)) {
    describeFolded(*binary, ancestors);
  }
}

// Of `1 << 32` and `5 / 0`, Clang leaves only a poison value.
void SourceWalker::describeFolded(const clang::BinaryOperator &binary, llvm::ArrayRef<const Stmt *> ancestors) {
  const bool divides = binary.getOpcode() == clang::BO_Div || binary.getOpcode() == clang::BO_Rem;
  if ((!divides && !binary.isShiftOp()) || binary.isInstantiationDependent() || !binary.getType()->isIntegerType())
    return;
  const unsigned bits = context.getIntWidth(binary.getType());
  clang::Expr::EvalResult left;
  clang::Expr::EvalResult right;
  if (bits > 64 || !binary.getRHS()->EvaluateAsInt(right, context))
    return;
  const llvm::APSInt &amount = right.Val.getInt();
  const bool isUndefined = divides ? amount.isZero() : amount.isNegative() || amount.uge(bits);
  const Stmt *statement = isUndefined ? statementOf(binary, ancestors) : nullptr;
  if (statement != nullptr && binary.getLHS()->EvaluateAsInt(left, context))
    stream.folded({span(statement->getBeginLoc(), statement->getEndLoc()), locate(binary.getOperatorLoc()), divides,
                   bits, left.Val.getInt().extOrTrunc(bits).getZExtValue(), amount.extOrTrunc(bits).getZExtValue()});
}

} // namespace catapult
