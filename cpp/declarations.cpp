// Names, attributes and parameters of declarations.

#include "bytes.h"
#include "source_walker.h"
#include "versions.h"

#include "clang/AST/Attr.h"
#include "clang/AST/DeclTemplate.h"
#include "clang/AST/GlobalDecl.h"
#include "clang/AST/RecordLayout.h"
#include "clang/Basic/SourceManager.h"
#include "llvm/ADT/SetVector.h"

namespace catapult {
namespace {

using llvm::dyn_cast;
using llvm::isa;

std::string displayName(const clang::Decl &decl) {
  const auto *named = dyn_cast<clang::NamedDecl>(&decl);
  std::string name = named != nullptr ? named->getNameAsString() : "block";
  if (const auto *variable = dyn_cast<clang::VarDecl>(&decl); variable != nullptr && variable->isLocalVarDecl())
    return name;
  if (const auto *function = dyn_cast<clang::FunctionDecl>(&decl); function != nullptr && function->isExternC())
    return name;
  for (const clang::DeclContext *scope = decl.getDeclContext(); scope != nullptr; scope = scope->getParent()) {
    const auto *record = dyn_cast<clang::CXXRecordDecl>(scope);
    const auto *outer = dyn_cast<clang::NamedDecl>(scope);
    if (record != nullptr && record->isLambda())
      name = name == "operator()" ? "lambda" : name.insert(0, "lambda::");
    else if (outer != nullptr && !scope->isInlineNamespace() && !outer->getDeclName().isEmpty())
      name.insert(0, outer->getNameAsString() + "::");
  }
  return name;
}

bool isScalar(clang::QualType type) {
  return type->isReferenceType() ||
         (type->isScalarType() && !type->isAnyComplexType() && !type->isMemberFunctionPointerType());
}

bool hasThis(const clang::FunctionDecl &function) {
  const auto *method = dyn_cast<clang::CXXMethodDecl>(&function);
  return method != nullptr && hasImplicitThis(*method);
}

Traits traitsOf(const clang::FunctionDecl &function) {
  // Attributes accumulate from one declaration to the next.
  const clang::FunctionDecl &last = *function.getMostRecentDecl();
  Traits traits{};
  traits.is_implicit = (function.isImplicit() && function.hasBody()) || function.isDefaulted();
  traits.never_returns = last.isNoReturn() || last.hasAttr<clang::AnalyzerNoReturnAttr>();
  traits.returns_nonnull = last.hasAttr<clang::ReturnsNonNullAttr>();
  traits.is_pure = last.hasAttr<clang::ConstAttr>() || last.hasAttr<clang::PureAttr>();
  traits.returns_fresh = last.hasAttr<clang::RestrictAttr>();
  return traits;
}

bool isDeclaredNonNull(const clang::FunctionDecl &function, unsigned index) {
  const clang::FunctionDecl &last = *function.getMostRecentDecl();
  if (index < last.getNumParams() && last.getParamDecl(index)->hasAttr<clang::NonNullAttr>())
    return true;
  return llvm::any_of(last.specific_attrs<clang::NonNullAttr>(),
                      [&](const clang::NonNullAttr *attribute) { return attribute->isNonNull(index); });
}

DeclaredParam paramOfType(const clang::ASTContext &context, clang::QualType type) {
  DeclaredParam param{};
  param.is_reference = type->isReferenceType();
  param.is_pointer = type->hasPointerRepresentation();
  param.is_unsigned = type->isUnsignedIntegerOrEnumerationType();
  if (type->isPointerType() || type->isReferenceType()) {
    param.points_to_const = type->getPointeeType().isConstant(context);
    param.points_to_scalar = isScalar(type->getPointeeType());
  }
  if (type->isIncompleteType()) {
    param.is_compound = true;
  } else {
    const uint64_t size = context.getTypeSizeInChars(type).getQuantity();
    const clang::CXXRecordDecl *record = type->getAsCXXRecordDecl();
    param.is_compound = !isScalar(type) || (type->isIntegerType() && size > sizeof(uint64_t));
    param.bytes = record != nullptr && record->isEmpty() ? 0 : size;
  }
  return param;
}

RawSpecialMember specialMemberOf(const clang::FunctionDecl &function) {
  if (const auto *constructor = dyn_cast<clang::CXXConstructorDecl>(&function)) {
    if (constructor->isMoveConstructor())
      return RawSpecialMember::MoveConstructor;
    return constructor->isCopyConstructor() ? RawSpecialMember::CopyConstructor : RawSpecialMember::Constructor;
  }
  const auto *method = dyn_cast<clang::CXXMethodDecl>(&function);
  if (method != nullptr && method->isMoveAssignmentOperator())
    return RawSpecialMember::MoveAssignment;
  if (method != nullptr && method->isCopyAssignmentOperator())
    return RawSpecialMember::CopyAssignment;
  return isa<clang::CXXDestructorDecl>(function) ? RawSpecialMember::Destructor : RawSpecialMember::None;
}

bool isSizeType(clang::QualType type) {
  for (const auto *alias = type->getAs<clang::TypedefType>(); alias != nullptr;
       alias = alias->desugar()->getAs<clang::TypedefType>())
    if (const llvm::StringRef name = alias->getDecl()->getName(); name == "size_t" || name == "gsize")
      return true;
  return false;
}

RawTypeKind typeKindOf(clang::QualType type) {
  if (type->isReferenceType())
    return type->isRValueReferenceType() ? RawTypeKind::RvalueReference : RawTypeKind::Reference;
  if (type->isPointerType())
    return type->isFunctionPointerType() ? RawTypeKind::Callback : RawTypeKind::Pointer;
  if (type->isBooleanType())
    return RawTypeKind::Bool;
  if (type->isEnumeralType())
    return RawTypeKind::Enum;
  if (type->isUnsignedIntegerType())
    return isSizeType(type) ? RawTypeKind::Size : RawTypeKind::Unsigned;
  if (type->isSignedIntegerType())
    return RawTypeKind::Signed;
  return type->isRecordType() ? RawTypeKind::Record : RawTypeKind::Unknown;
}

// What a pointer or reference leads to, or else the type itself.
clang::QualType behindPointer(clang::QualType type) {
  return type->isPointerType() || type->isReferenceType() ? type->getPointeeType() : type;
}

// Of the class template that a function is a member of. Null if it has no such type argument.
clang::QualType typeArgument(const clang::FunctionDecl &function, unsigned index) {
  const auto *instance = dyn_cast<clang::ClassTemplateSpecializationDecl>(function.getDeclContext());
  if (instance == nullptr || index >= instance->getTemplateArgs().size())
    return {};
  const clang::TemplateArgument &argument = instance->getTemplateArgs()[index];
  return argument.getKind() == clang::TemplateArgument::Type ? argument.getAsType() : clang::QualType();
}

// Whether a pointer to the base is also a pointer to the derived class, with the same vtable.
bool isPrimaryBase(const clang::ASTContext &context, const clang::CXXRecordDecl *derived,
                   const clang::CXXRecordDecl *base) {
  while (derived != nullptr && derived->getCanonicalDecl() != base->getCanonicalDecl())
    derived = context.getASTRecordLayout(derived).getPrimaryBase();
  return derived != nullptr;
}

} // namespace

// Asking for a layout can warn, as with -Wpadded, and the plain compile would not have.
SourceWalker::SourceWalker(clang::ASTContext &context, clang::CodeGenerator &generator, Stream &stream)
    : context(context), generator(generator), stream(stream),
      wasSilent(context.getDiagnostics().getSuppressAllDiagnostics()) {
  context.getDiagnostics().setSuppressAllDiagnostics(true);
}

SourceWalker::~SourceWalker() { context.getDiagnostics().setSuppressAllDiagnostics(wasSilent); }

bool SourceWalker::isSystem(const clang::Decl &decl) const {
  const clang::SourceLocation loc = decl.getLocation();
  return loc.isInvalid() || context.getSourceManager().isInSystemHeader(loc);
}

RawLoc SourceWalker::locate(clang::SourceLocation loc) {
  const clang::SourceManager &sources = context.getSourceManager();
  const clang::PresumedLoc place = sources.getPresumedLoc(loc);
  if (place.isInvalid())
    return {};
  const auto [file, isNew] = files.try_emplace(place.getFilename());
  if (isNew)
    file->second =
        stream.file({}, bytes(place.getFilename()), sources.isInSystemHeader(loc) ? FileKind::System : FileKind::User);
  return {file->second, place.getLine(), place.getColumn()};
}

llvm::StringRef SourceWalker::recordName(clang::QualType type) {
  const clang::RecordDecl *record = type.isNull() ? nullptr : type->getAsRecordDecl();
  if (record == nullptr)
    return {};
  const auto [entry, isNew] = recordNames.try_emplace(record);
  if (isNew && record->getIdentifier() != nullptr)
    entry->second = context.getLangOpts().CPlusPlus ? displayName(*record) : record->getName().str();
  else if (const clang::TypedefNameDecl *alias = record->getTypedefNameForAnonDecl(); isNew && alias != nullptr)
    entry->second = displayName(*alias);
  return entry->second;
}

RawDeclaredType SourceWalker::declaredType(clang::QualType type) const {
  RawDeclaredType raw{};
  raw.kind = typeKindOf(type);
  if (!type->isPointerType() && !type->isReferenceType())
    return raw;
  const clang::QualType pointee = type->getPointeeType();
  raw.pointee_bytes = std::min<uint64_t>(sizeOf(pointee), UINT32_MAX);
  raw.points_to_const = pointee.isConstQualified();
  raw.is_nullable = type->getNullability() == clang::NullabilityKind::Nullable;
  if (const auto *callback = pointee->getAs<clang::FunctionProtoType>()) {
    raw.params = callback->getNumParams();
    raw.pointers = llvm::count_if(callback->param_types(), [](clang::QualType each) { return each->isPointerType(); });
    raw.returns_void = callback->getReturnType()->isVoidType();
  }
  return raw;
}

void SourceWalker::describe(const clang::Decl &decl, llvm::StringRef symbol) {
  const auto *function = dyn_cast<clang::FunctionDecl>(&decl);
  Declaration declaration{};
  declaration.loc = locate(decl.getLocation());
  declaration.is_system = isSystem(decl);
  // A block's result is taken to be a scalar.
  declaration.returns_scalar = function == nullptr || isScalar(function->getReturnType());
  if (function != nullptr) {
    declaration.has_this = hasThis(*function);
    declaration.traits = traitsOf(*function);
    declaration.special_member = specialMemberOf(*function);
    declaration.result = declaredType(function->getReturnType());
    for (unsigned index = 0; index < declaration.type_argument_bytes.size(); ++index)
      if (const clang::QualType type = typeArgument(*function, index); !type.isNull())
        declaration.type_argument_bytes[index] = std::min<uint64_t>(sizeOf(type), UINT32_MAX);
  } else if (const auto *variable = dyn_cast<clang::VarDecl>(&decl)) {
    declaration.record = recordOf(variable->getType());
  }
  stream.declaration(declaration, bytes(displayName(decl)),
                     bytes(function != nullptr ? recordName(behindPointer(function->getReturnType())) : ""));
  if (function == nullptr)
    return;
  describeParams(*function);
  describeOwnership(*function, declaration.has_this ? 1 : 0);
  describeAttributes(*function, declaration.has_this ? 1 : 0);
  if (const auto *method = dyn_cast<clang::CXXMethodDecl>(function); method != nullptr && method->isVirtual())
    describeOverrides(*method, symbol);
}

void SourceWalker::describeParams(const clang::FunctionDecl &function) {
  const auto describe = [&](DeclaredParam param, clang::QualType type, llvm::StringRef name) {
    param.declared = declaredType(type);
    stream.declared_param(param, bytes(name), bytes(recordName(behindPointer(type))));
  };
  if (hasThis(function)) {
    const clang::QualType type = llvm::cast<clang::CXXMethodDecl>(function).getThisType();
    describe(paramOfType(context, type), type, "this");
  }
  for (const auto [index, declared] : llvm::enumerate(function.parameters())) {
    DeclaredParam param = paramOfType(context, declared->getType());
    param.is_nonnull = param.is_pointer && isDeclaredNonNull(function, index);
    describe(param, declared->getType(), declared->getName());
    const uint32_t number = index + (hasThis(function) ? 1 : 0);
    if (declared->hasAttr<clang::NoEscapeAttr>())
      stream.attribute({AttributeKind::NoEscape, number, 0, 0, false}, {});
    if (declared->hasAttr<clang::LifetimeBoundAttr>())
      stream.attribute({AttributeKind::LifetimeBound, number, 0, 0, false}, {});
  }
}

void SourceWalker::describeOwnership(const clang::FunctionDecl &function, unsigned firstParam) {
  for (const auto *attribute : function.getMostRecentDecl()->specific_attrs<clang::OwnershipAttr>()) {
    const auto family = bytes(attribute->getModule()->getName());
    if (attribute->getOwnKind() == clang::OwnershipAttr::Returns) {
      stream.ownership(OwnershipKind::Returns, family, 0);
      continue;
    }
    const bool takes = attribute->getOwnKind() == clang::OwnershipAttr::Takes;
    for (const clang::ParamIdx index : attribute->args())
      stream.ownership(takes ? OwnershipKind::Takes : OwnershipKind::Holds, family, firstParam + index.getASTIndex());
  }
}

std::string SourceWalker::methodKey(const clang::CXXMethodDecl &method, bool isDeleting) {
  const auto *destructor = dyn_cast<clang::CXXDestructorDecl>(&method);
  const clang::GlobalDecl variant =
      destructor != nullptr ? clang::GlobalDecl(destructor, isDeleting ? clang::Dtor_Deleting : clang::Dtor_Complete)
                            : clang::GlobalDecl(&method);
  std::string key = generator.GetMangledName(variant).str();
  if (!method.isExternallyVisible()) {
    const clang::SourceManager &sources = context.getSourceManager();
    key += "@" + sources.getFilename(sources.getExpansionLoc(method.getCanonicalDecl()->getLocation())).str();
  }
  return key;
}

void SourceWalker::describeOverrides(const clang::CXXMethodDecl &method, llvm::StringRef symbol) {
  const auto *destructor = dyn_cast<clang::CXXDestructorDecl>(&method);
  const bool isDeleting =
      destructor != nullptr && symbol == generator.GetMangledName(clang::GlobalDecl(destructor, clang::Dtor_Deleting));
  llvm::SmallSetVector<const clang::CXXMethodDecl *, 4> methods;
  methods.insert(method.getCanonicalDecl());
  for (size_t next = 0; next < methods.size(); ++next) {
    const clang::CXXMethodDecl &overridden = *methods[next];
    stream.overrides(bytes(methodKey(overridden, isDeleting)),
                     !isPrimaryBase(context, method.getParent(), overridden.getParent()));
    methods.insert(overridden.begin_overridden_methods(), overridden.end_overridden_methods());
  }
}

} // namespace catapult
