// Makes a module exactly what Clang would have generated without the frontend action.

#pragma once

#include "llvm/IR/Module.h"

namespace catapult {

// LLVM's StripDebugInfo will not do: it registers a kind of metadata, which shows in bitcode.
void removeLocations(llvm::Module &module);
void removeValueNames(llvm::Module &module);

} // namespace catapult
