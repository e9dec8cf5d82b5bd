#pragma once

#include "bridge.h"

#include "llvm/ADT/StringRef.h"

namespace catapult {

// Text crosses the bridge as bytes, since names and sources need not be UTF-8.
inline rust::Slice<const uint8_t> bytes(llvm::StringRef text) { return {text.bytes_begin(), text.size()}; }

inline llvm::StringRef text(const rust::String &string) { return {string.data(), string.size()}; }

} // namespace catapult
