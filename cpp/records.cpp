// The structs, unions and classes that the user's code reaches into, and their fields.

#include "bytes.h"
#include "source_walker.h"

#include "clang/AST/RecordLayout.h"
#include "clang/Basic/SourceManager.h"
#include "clang/CodeGen/CodeGenABITypes.h"
#include "llvm/IR/DerivedTypes.h"

namespace catapult {
namespace {

bool isInstantiated(const clang::RecordDecl &record) {
  const auto *instance = llvm::dyn_cast<clang::CXXRecordDecl>(&record);
  return instance != nullptr && instance->getTemplateInstantiationPattern() != nullptr;
}

const clang::RecordDecl *definitionOf(clang::QualType type) {
  const clang::RecordDecl *record = type.isNull() || type->isDependentType() ? nullptr : type->getAsRecordDecl();
  record = record != nullptr ? record->getDefinition() : nullptr;
  return record != nullptr && !record->isInvalidDecl() ? record : nullptr;
}

RawFieldKind kindOf(clang::QualType type) {
  if (type->isFunctionPointerType())
    return RawFieldKind::Function;
  if (type->isPointerType() || type->isReferenceType())
    return RawFieldKind::Pointer;
  return type->isIntegralOrEnumerationType() ? RawFieldKind::Integer : RawFieldKind::Other;
}

} // namespace

uint64_t SourceWalker::sizeOf(clang::QualType type) const {
  const bool hasSize = !type->isDependentType() && !type->isUndeducedType() && !type->isIncompleteType() &&
                       !type->isFunctionType() && !type->isSizelessType() && type->isConstantSizeType();
  return hasSize ? context.getTypeSizeInChars(type).getQuantity() : 0;
}

void SourceWalker::expectRecord(clang::QualType type) {
  if (type.isNull())
    return;
  type = context.getBaseElementType(type).getUnqualifiedType();
  if (const clang::RecordDecl *record = definitionOf(type); record != nullptr && expectedRecords.insert(record).second)
    recordTypes[clang::CodeGen::convertTypeForMemory(generator.CGM(), type)] = type;
}

uint32_t SourceWalker::recordOf(llvm::Type *type) {
  while (type->isArrayTy())
    type = type->getArrayElementType();
  const auto found = recordTypes.find(type);
  return found != recordTypes.end() ? recordOf(found->second) : 0;
}

// Recurses only as deep as records nest.
uint32_t SourceWalker::recordOf(clang::QualType type) {
  type = context.getBaseElementType(type).getUnqualifiedType();
  const clang::RecordDecl *record = definitionOf(type);
  if (record == nullptr)
    return 0;
  if (const auto known = recordNumbers.find(record); known != recordNumbers.end())
    return known->second;

  // Two instances of a template may have the same name and layout.
  std::string instance;
  if (isInstantiated(*record)) {
    if (!mangler)
      mangler.reset(context.createMangleContext());
    llvm::raw_string_ostream out(instance);
    mangler->mangleCXXRTTIName(type.getCanonicalType(), out);
  }
  const clang::SourceManager &sources = context.getSourceManager();
  const bool isPrivate = sources.isInMainFile(sources.getExpansionLoc(record->getLocation()));
  const uint32_t number = stream.record({sizeOf(type), record->isUnion(), isSystem(*record), isPrivate},
                                        bytes(recordName(type)), bytes(instance));
  recordNumbers[record] = number;
  describeFields(*record, number);
  return number;
}

void SourceWalker::describeFields(const clang::RecordDecl &record, uint32_t number) {
  const auto describe = [&](clang::QualType type, uint64_t offset, llvm::StringRef name) {
    const clang::QualType element = context.getBaseElementType(type);
    const clang::RecordDecl *inner = definitionOf(element);
    // The insides of the C++ library's templates are deep, and of no use.
    const bool isFollowed = inner != nullptr && !(isInstantiated(*inner) && isSystem(*inner));
    const RawField field{number,
                         offset,
                         sizeOf(type),
                         type->isArrayType() ? sizeOf(element) : 0,
                         isFollowed ? recordOf(element) : 0,
                         kindOf(element)};
    stream.field(field, bytes(name), bytes(recordName(element->getPointeeType())));
  };
  const clang::ASTRecordLayout &layout = context.getASTRecordLayout(&record);
  if (const auto *derived = llvm::dyn_cast<clang::CXXRecordDecl>(&record))
    for (const clang::CXXBaseSpecifier &base : derived->bases())
      if (const auto *parent = base.getType()->getAsCXXRecordDecl(); !base.isVirtual() && !parent->isEmpty())
        describe(base.getType(), layout.getBaseClassOffset(parent).getQuantity(), {});
  for (const clang::FieldDecl *field : record.fields())
    if (!field->isBitField() && !field->isZeroSize(context))
      describe(field->getType(), layout.getFieldOffset(field->getFieldIndex()) / context.getCharWidth(),
               field->getName());
}

} // namespace catapult
