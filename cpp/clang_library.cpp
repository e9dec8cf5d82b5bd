// The library for one major version of Clang, as one unit: parsing Clang's headers takes far longer
// than compiling this code.

// NOLINTBEGIN(bugprone-suspicious-include)
#include "constants.cpp"
#include "declarations.cpp"
#include "frontend.cpp"
#include "instructions.cpp"
#include "module_walker.cpp"
#include "notes.cpp"
#include "pass.cpp"
#include "restore.cpp"
// NOLINTEND(bugprone-suspicious-include)
