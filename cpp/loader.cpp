// The entry point of libcatapult.so. It uses nothing of LLVM's C++ ABI, which differs in each
// major version: it asks the host for its version and loads the library built for that one.

#include "bridge.h"

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <string>

#include <dlfcn.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

namespace {

using RegisterPasses = void (*)(void *passBuilder);

void registerNothing(void * /*passBuilder*/) {}

// 0 before LLVM 16, which could not be asked.
unsigned hostMajor() {
  using GetVersion = void (*)(unsigned *, unsigned *, unsigned *);
  unsigned major = 0;
  unsigned minor = 0;
  unsigned patch = 0;
  if (auto getVersion = reinterpret_cast<GetVersion>(dlsym(RTLD_DEFAULT, "LLVMGetVersion")))
    getVersion(&major, &minor, &patch);
  return major;
}

// A linker loads pass plugins too, for LTO, when each unit has already been analyzed.
bool hostIsClang() { return dlsym(RTLD_DEFAULT, "_ZN5clang16CompilerInstance16createASTContextEv") != nullptr; }

// Writing past the limit would kill the compiler with SIGXFSZ.
bool fitsFileSizeLimit(size_t bytes) {
  rlimit limit{};
  return getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur >= bytes;
}

// The libraries ride inside this one, so that the plugin is one file to copy, install and hash.
void *openFromMemory(rust::Slice<const uint8_t> library, std::string &error) {
  if (!fitsFileSizeLimit(library.size())) {
    error = std::strerror(EFBIG);
    return nullptr;
  }
  const int file = memfd_create("libcatapult-clang", MFD_CLOEXEC);
  void *handle = nullptr;
  if (file < 0 || write(file, library.data(), library.size()) != static_cast<ssize_t>(library.size())) {
    error = std::strerror(errno);
  } else {
    handle = dlopen(("/proc/self/fd/" + std::to_string(file)).c_str(), RTLD_NOW | RTLD_LOCAL);
    if (handle == nullptr)
      error = dlerror();
  }
  if (file >= 0)
    close(file);
  return handle;
}

RegisterPasses load() noexcept {
  if (!hostIsClang())
    return registerNothing;
  const unsigned major = hostMajor();
  const rust::Slice<const uint8_t> library = catapult::clang_library(major);
  std::string error = "this plugin was built for Clang " CATAPULT_CLANG_MAJORS ", not for ";
  error += major == 0 ? "a Clang before 16" : "Clang " + std::to_string(major);
  if (void *handle = library.empty() ? nullptr : openFromMemory(library, error))
    if (void *entry = dlsym(handle, "catapultRegisterPasses"))
      return reinterpret_cast<RegisterPasses>(entry);
  static_cast<void>(std::fprintf(stderr, "catapult: %s; compiling without analysis\n", error.c_str()));
  return registerNothing;
}

// Runs as the plugin is opened, since that is when a frontend action must register itself.
const RegisterPasses loadedPasses = load();

} // namespace

// llvm::PassPluginLibraryInfo. It is built in place in the host's memory, which has room for the
// last field only from LLVM 22 on.
class PluginInfo { // NOLINT(misc-use-internal-linkage): the entry point returns it
public:
  explicit PluginInfo(unsigned major) : apiVersion(major >= 22 ? 2 : 1) {
    if (apiVersion == 2)
      preCodeGen = nullptr;
  }
  PluginInfo(const PluginInfo &) = delete;

  uint32_t apiVersion;
  const char *name = "catapult";
  const char *version = CATAPULT_VERSION;
  RegisterPasses registerPasses = loadedPasses;
  void *preCodeGen;
};

// NOLINTNEXTLINE(clang-diagnostic-return-type-c-linkage): as LLVM declares it
extern "C" __attribute__((visibility("default"))) PluginInfo llvmGetPassPluginInfo() { return PluginInfo(hostMajor()); }
