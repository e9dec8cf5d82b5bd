// The library for one major version of Clang, as one unit: parsing Clang's headers takes far longer
// than compiling this code.

// NOLINTBEGIN(bugprone-suspicious-include)
#include "attributes.cpp"
#include "constants.cpp"
#include "declarations.cpp"
#include "frontend.cpp"
#include "instructions.cpp"
#include "module_walker.cpp"
#include "notes.cpp"
#include "pass.cpp"
#include "records.cpp"
#include "restore.cpp"
#include "spans.cpp"
// NOLINTEND(bugprone-suspicious-include)
