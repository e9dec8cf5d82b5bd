#pragma once

namespace llvm {
class PassBuilder;
} // namespace llvm

extern "C" __attribute__((visibility("default"))) void catapultRegisterPasses(llvm::PassBuilder &builder);
