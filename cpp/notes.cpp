// Notes on a function's source, in the order it is evaluated. Rust matches them to instructions by place.

#include "bytes.h"
#include "source_walker.h"

#include "clang/AST/ExprCXX.h"
#include "clang/AST/StmtCXX.h"
#include "clang/Basic/Builtins.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Lex/Lexer.h"
#include "llvm/Support/Path.h"

namespace catapult {
namespace {

using clang::BinaryOperator;
using clang::Expr;
using clang::Stmt;
using clang::UnaryOperator;
using llvm::dyn_cast;
using llvm::dyn_cast_or_null;
using llvm::isa;

const Expr *conditionOf(const Stmt &stmt) {
  if (const auto *choice = dyn_cast<clang::IfStmt>(&stmt))
    return choice->getCond();
  if (const auto *choice = dyn_cast<clang::AbstractConditionalOperator>(&stmt))
    return choice->getCond();
  if (const auto *loop = dyn_cast<clang::WhileStmt>(&stmt))
    return loop->getCond();
  if (const auto *loop = dyn_cast<clang::DoStmt>(&stmt))
    return loop->getCond();
  if (const auto *loop = dyn_cast<clang::ForStmt>(&stmt))
    return loop->getCond();
  if (const auto *choice = dyn_cast<clang::SwitchStmt>(&stmt))
    return choice->getCond();
  return nullptr;
}

bool isLogical(const Stmt &stmt) {
  const auto *binary = dyn_cast<BinaryOperator>(&stmt);
  const auto *unary = dyn_cast<UnaryOperator>(&stmt);
  return (binary != nullptr && binary->isLogicalOp()) || (unary != nullptr && unary->getOpcode() == clang::UO_LNot);
}

// `likely(test)` and its kin only pass on a test that the user wrote.
bool isBranchHint(const clang::SourceManager &sources, const Expr &expr) {
  const Expr *inner = expr.IgnoreParenCasts();
  bool sawHint = false;
  while (!sources.isMacroArgExpansion(inner->getExprLoc())) {
    const auto *call = dyn_cast<clang::CallExpr>(inner);
    const auto *binary = dyn_cast<BinaryOperator>(inner);
    const auto *unary = dyn_cast<UnaryOperator>(inner);
    if (call != nullptr && call->getBuiltinCallee() == clang::Builtin::BI__builtin_expect) {
      sawHint = true;
      inner = call->getArg(0);
    } else if (binary != nullptr && binary->isEqualityOp() && isa<clang::IntegerLiteral>(binary->getRHS())) {
      inner = binary->getLHS();
    } else if (unary != nullptr && unary->getOpcode() == clang::UO_LNot) {
      inner = unary->getSubExpr();
    } else {
      return false;
    }
    inner = inner->IgnoreParenCasts();
  }
  return sawHint;
}

class NoteWriter {
public:
  NoteWriter(SourceWalker &walker, bool spells)
      : walker(walker), sources(walker.context.getSourceManager()), spells(spells) {}

  void variable(const clang::VarDecl &variable) {
    if (spells)
      walker.expectRecord(variable.getType());
    if (variable.hasLocalStorage() && variable.getIdentifier() != nullptr)
      note(isa<clang::ParmVarDecl>(variable) ? NoteKind::Parameter : NoteKind::Variable, variable.getLocation(),
           variable.getName());
  }

  // With a stack of its own: expressions nest as deep as they are long.
  void walk(const Stmt *root) {
    push({root});
    while (!pending.empty()) {
      const Visit visit = pending.back();
      if (visit.isEntered) {
        pending.pop_back();
        ancestors.pop_back();
        leave(visit);
      } else {
        pending.back().isEntered = true;
        enter(visit);
        ancestors.push_back(visit.stmt);
      }
    }
  }

private:
  struct Visit {
    const Stmt *stmt = nullptr;
    bool isTested = false;
    // Inside a macro that only passes on the user's test.
    bool isHinted = false;
    bool isEntered = false;
  };

  void push(const Visit &visit) {
    if (visit.stmt != nullptr)
      pending.push_back(visit);
  }

  void enter(const Visit &visit) {
    const Stmt &stmt = *visit.stmt;
    if (isa<clang::UnaryExprOrTypeTraitExpr, clang::CXXNoexceptExpr>(stmt))
      return;
    if (const auto *declarations = dyn_cast<clang::DeclStmt>(&stmt))
      for (const clang::Decl *decl : declarations->decls())
        if (const auto *local = dyn_cast<clang::VarDecl>(decl))
          variable(*local);
    if (const auto *handler = dyn_cast<clang::CXXCatchStmt>(&stmt); handler != nullptr && handler->getExceptionDecl())
      variable(*handler->getExceptionDecl());

    const Expr *condition = conditionOf(stmt);
    const bool testsOperands = isLogical(stmt);
    // A lambda's body is a function of its own.
    const auto *lambda = dyn_cast<clang::LambdaExpr>(&stmt);
    const Stmt *skipped = lambda != nullptr ? lambda->getBody() : nullptr;
    const size_t first = pending.size();
    for (const Stmt *child : stmt.children()) {
      if (child == nullptr || child == skipped)
        continue;
      Visit next{child, child == condition || testsOperands, visit.isHinted};
      if (next.isTested && isa<Expr>(child)) {
        const auto &tested = llvm::cast<Expr>(*child);
        const Expr *bare = tested.IgnoreParenImpCasts();
        next.isHinted |=
            !placeOfTest(stmt).isMacroID() && bare->getExprLoc().isMacroID() && isBranchHint(sources, *bare);
      }
      if (visit.isTested && isa<clang::ParenExpr, clang::ImplicitCastExpr, clang::FullExpr>(stmt))
        next.isTested = true;
      push(next);
    }
    // The stack yields the last first, which is right only for assignments.
    const auto *binary = dyn_cast<BinaryOperator>(&stmt);
    if (binary == nullptr || !binary->isAssignmentOp())
      std::reverse(pending.begin() + static_cast<ptrdiff_t>(first), pending.end());
  }

  static clang::SourceLocation placeOfTest(const Stmt &stmt) {
    if (const auto *choice = dyn_cast<clang::AbstractConditionalOperator>(&stmt))
      return choice->getQuestionLoc();
    const auto *expr = dyn_cast<Expr>(&stmt);
    return expr != nullptr ? expr->getExprLoc() : stmt.getBeginLoc();
  }

  void leave(const Visit &visit) {
    const Stmt &stmt = *visit.stmt;
    if (spells)
      walker.describeSpans(stmt, ancestors);
    if (const auto *expr = dyn_cast<Expr>(&stmt)) {
      noteCall(*expr);
      if (spells) {
        noteAccess(*expr);
        noteRecord(*expr);
      }
      noteTest(*expr, visit);
    } else if (isa<clang::ReturnStmt>(stmt)) {
      const clang::SourceLocation end = sources.getExpansionRange(stmt.getEndLoc()).getEnd();
      const clang::SourceLocation begin = stmt.getBeginLoc();
      const auto *body = !pending.empty() ? dyn_cast<clang::CompoundStmt>(pending[0].stmt) : nullptr;
      const bool isLast = body != nullptr && body->body_back() == &stmt;
      walker.stream.note({NoteKind::Return, walker.locate(begin), walker.locate(end), begin.isMacroID(), isLast},
                         bytes(spells && begin.isMacroID() ? tokenAt(begin) : ""));
    } else if (const Expr *condition = conditionOf(stmt)) {
      note(NoteKind::Control, stmt.getBeginLoc(), spelling(*condition));
      noteMacro(stmt.getBeginLoc());
    }
  }

  void noteTest(const Expr &expr, const Visit &visit) {
    const auto *binary = dyn_cast<BinaryOperator>(&expr);
    const bool isLeaf =
        visit.isTested && !isLogical(expr) && !isa<clang::ParenExpr, clang::ImplicitCastExpr, clang::FullExpr>(expr);
    if (!isLeaf && (binary == nullptr || !binary->isComparisonOp()))
      return;
    const clang::SourceLocation loc = expr.getExprLoc();
    const RawNote raw{NoteKind::Condition, walker.locate(loc), {}, loc.isMacroID() && !visit.isHinted, false};
    walker.stream.note(raw, bytes(spelling(expr)));
    noteMacro(loc);
  }

  void noteMacro(clang::SourceLocation loc) {
    if (spells && loc.isMacroID())
      note(NoteKind::Macro, loc, tokenAt(sources.getExpansionLoc(loc)));
  }

  void noteRecord(const Expr &expr) {
    if (const auto *member = dyn_cast<clang::MemberExpr>(&expr)) {
      const clang::QualType base = member->getBase()->getType();
      if (isa<clang::FieldDecl>(member->getMemberDecl()))
        walker.expectRecord(member->isArrow() ? base->getPointeeType() : base);
    } else if (isa<clang::InitListExpr>(expr)) {
      walker.expectRecord(expr.getType());
    }
  }

  // The name of the function that is called, if that is known, then a space, then what the user wrote for it.
  void noteCallee(const clang::CallExpr &call) {
    const clang::FunctionDecl *callee = call.getDirectCallee();
    if (callee != nullptr && callee->getIdentifier() == nullptr)
      return;
    const Expr &named = *call.getCallee()->IgnoreParenImpCasts();
    const llvm::StringRef name = callee != nullptr ? callee->getName() : "";
    llvm::StringRef written = callee != nullptr ? name : spelling(named);
    if (named.getExprLoc().isMacroID() && (callee != nullptr || written.empty()))
      written = tokenAt(named.getExprLoc());
    if (written != name)
      note(NoteKind::Callee, call.getExprLoc(), (name + " " + written).str());
    if (const clang::SourceLocation line = lineInMacro(call.getRParenLoc()); line.isValid())
      note(NoteKind::MacroLine, call.getExprLoc(),
           (name + " " + llvm::sys::path::filename(sources.getFilename(line)) + ":" +
            llvm::Twine(sources.getSpellingLineNumber(line)))
               .str());
  }

  // Where the innermost of the user's long macros has this token. One of a single line is only a name for its call.
  [[nodiscard]] clang::SourceLocation lineInMacro(clang::SourceLocation loc) const {
    while (loc.isMacroID()) {
      const clang::SourceLocation spelled = sources.getImmediateSpellingLoc(loc);
      if (sources.isMacroArgExpansion(loc)) {
        loc = spelled;
        continue;
      }
      const clang::SourceLocation first = sources.getSLocEntry(sources.getFileID(loc)).getExpansion().getSpellingLoc();
      if (spelled.isFileID() && !sources.isInSystemHeader(spelled) &&
          sources.getSpellingLineNumber(first) != sources.getSpellingLineNumber(spelled))
        return spelled;
      loc = sources.getImmediateExpansionRange(loc).getEnd();
    }
    return {};
  }

  // For a token out of a macro's body, the macro's name.
  [[nodiscard]] llvm::StringRef tokenAt(clang::SourceLocation loc) const {
    return clang::Lexer::getSourceText(clang::CharSourceRange::getTokenRange(sources.getFileLoc(loc)), sources,
                                       walker.context.getLangOpts());
  }

  void noteAccess(const Expr &expr) {
    const auto *cast = dyn_cast<clang::ImplicitCastExpr>(&expr);
    const auto *binary = dyn_cast<BinaryOperator>(&expr);
    const auto *unary = dyn_cast<UnaryOperator>(&expr);
    if (cast != nullptr && cast->getCastKind() == clang::CK_LValueToRValue) {
      notePlace(NoteKind::Read, cast->getSubExpr()->IgnoreParens()->getExprLoc(), *cast->getSubExpr());
    } else if (binary != nullptr && binary->isAssignmentOp()) {
      if (binary->isCompoundAssignmentOp())
        notePlace(NoteKind::Read, expr.getExprLoc(), *binary->getLHS());
      notePlace(NoteKind::Write, expr.getExprLoc(), *binary->getLHS());
    } else if (unary != nullptr && unary->isIncrementDecrementOp()) {
      notePlace(NoteKind::Read, expr.getExprLoc(), *unary->getSubExpr());
      notePlace(NoteKind::Write, expr.getExprLoc(), *unary->getSubExpr());
    }
  }

  void notePlace(NoteKind kind, clang::SourceLocation loc, const Expr &place) {
    // A plain local is named by its slot.
    if (const auto *name = dyn_cast<clang::DeclRefExpr>(place.IgnoreParens()))
      if (const auto *local = dyn_cast<clang::VarDecl>(name->getDecl()))
        if (local->hasLocalStorage() && !local->getType()->isReferenceType() &&
            !name->refersToEnclosingVariableOrCapture())
          return;
    note(kind, loc, spelling(*place.IgnoreParens()));
  }

  void noteCall(const Expr &expr) {
    if (const auto *deletion = dyn_cast<clang::CXXDeleteExpr>(&expr)) {
      const clang::QualType type = deletion->getDestroyedType();
      const clang::CXXRecordDecl *record = type.isNull() ? nullptr : type->getAsCXXRecordDecl();
      if (record != nullptr && record->hasDefinition() && !deletion->isArrayForm())
        noteVirtual(expr, record->getDestructor(), !deletion->isGlobalDelete());
    } else if (const auto *call = dyn_cast<clang::CallExpr>(&expr)) {
      const clang::FunctionDecl *callee = call->getDirectCallee();
      if (callee != nullptr && callee->getBuiltinID() != 0 && copiesOrFills(callee->getName()))
        note(NoteKind::MemoryCall, expr.getExprLoc(), {});
      if (spells)
        noteCallee(*call);
      noteVirtual(expr, dyn_cast_or_null<clang::CXXMethodDecl>(callee), false);
    }
  }

  static bool copiesOrFills(llvm::StringRef builtin) {
    return builtin.contains("mem") || builtin.ends_with("bzero") || builtin.ends_with("bcopy");
  }

  void noteVirtual(const Expr &call, const clang::CXXMethodDecl *method, bool isDeleting) {
    if (method != nullptr && method->isVirtual())
      note(NoteKind::VirtualCall, call.getExprLoc(), walker.methodKey(*method, isDeleting));
  }

  void note(NoteKind kind, clang::SourceLocation loc, llvm::StringRef text) {
    walker.stream.note({kind, walker.locate(loc), {}, loc.isMacroID(), false}, bytes(text));
  }

  // Empty for what lies partly inside a macro.
  [[nodiscard]] llvm::StringRef spelling(const Expr &expr) const {
    if (!spells)
      return {};
    return clang::Lexer::getSourceText(clang::CharSourceRange::getTokenRange(expr.getSourceRange()), sources,
                                       walker.context.getLangOpts());
  }

  SourceWalker &walker;
  const clang::SourceManager &sources;
  bool spells;
  std::vector<Visit> pending;
  std::vector<const Stmt *> ancestors;
};

} // namespace

void SourceWalker::describeBody(const clang::Decl &decl) {
  // No finding stands in a system header, so its code needs no spellings.
  NoteWriter writer(*this, !isSystem(decl));
  // Constructors and destructors reach members that they do not name.
  if (isa<clang::CXXConstructorDecl, clang::CXXDestructorDecl>(decl) && !isSystem(decl))
    expectRecord(llvm::cast<clang::CXXMethodDecl>(decl).getThisType()->getPointeeType());
  if (const auto *function = dyn_cast<clang::FunctionDecl>(&decl))
    for (const clang::ParmVarDecl *param : function->parameters())
      writer.variable(*param);
  if (const auto *block = dyn_cast<clang::BlockDecl>(&decl))
    for (const clang::ParmVarDecl *param : block->parameters())
      writer.variable(*param);
  if (const auto *constructor = dyn_cast<clang::CXXConstructorDecl>(&decl))
    for (const clang::CXXCtorInitializer *initializer : constructor->inits())
      writer.walk(initializer->getInit());
  writer.walk(decl.getBody());
}

} // namespace catapult
